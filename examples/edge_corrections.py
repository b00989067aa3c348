"""Haase (1995): on a simulated random plot, all edge corrections give nearly the same L."""

import numpy as np
from matplotlib import pyplot

import geopp

# A plot of 10 m by 10 m, mapped together with a zone of 5 m around it.
mapped = np.random.default_rng(3).uniform(-5, 15, (400, 2))
plot = geopp.Region.box(0, 0, 10, 10)
inside = mapped[plot.contains(mapped)]

figure, axes = pyplot.subplots(layout="constrained")
for correction in ["isotropic", "area", "wiegand", "translation", "toroidal", "buffer", "none"]:
    points = mapped if correction == "buffer" else inside
    result = geopp.ripley(points, plot, correction=correction, r_max=5, steps=20, seed=1)
    curve = result["curve"]
    axes.plot(curve["r"], curve["observed"], label=correction)
    print(
        f"{correction:12} L(5 m) = {curve['observed'].iloc[-1]:5.2f}, "
        f"mean of simulations {curve['expected'].iloc[-1]:5.2f}, p = {result.summary['p_value']}"
    )
print("Without a correction L is biased, but its test holds: the simulations share the bias.")

axes.axhline(0, color="grey", linewidth=0.5)
axes.set(xlabel="Distance r (m)", ylabel="L(r) (m)", title="Edge corrections on a random pattern")
axes.legend()
figure.savefig("edge_corrections.png", dpi=200)
