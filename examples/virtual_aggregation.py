"""Wiegand and Moloney (2004): a gap makes a simulated random pattern look clumped."""

import numpy as np
from shapely.geometry import Point

import geopp

plot, gap = (0, 0, 100, 100), Point(50, 50).buffer(25)
trees = geopp.simulate(plot, exclude=gap, n=400, seed=1)["points"]
settings = {"r_max": 12, "unit": "m", "seed": 2}

against_randomness = geopp.ripley(trees, plot, **settings)
curve = against_randomness["curve"]
slope = np.sum(curve["r"] * curve["observed"]) / np.sum(curve["r"] ** 2)
predicted = (1 - gap.area / 100**2) ** -0.5 - 1
print(against_randomness.summary["verdict"])
print(f"L rises with a slope of {slope:.3f}; the gap alone predicts {predicted:.3f}.")
against_randomness.plot("virtual_aggregation.png", overwrite=True)

print(geopp.ripley(trees, plot, null="heterogeneous", bandwidth=15, **settings).summary["verdict"])

parts = geopp.subregions(trees, plot, unit="m", seed=2)
print(parts.summary["verdict"])
parts.plot("virtual_aggregation_gap.png", overwrite=True)
