"""Goreaud and Pélissier (1999): trees that merely avoid a swamp look clumped until it is excluded.

The plot has the size of theirs, but the swamp and the trees are simulated.
"""

from shapely.geometry import LineString

import geopp

plot = (0, 0, 150, 250)
swamp = LineString([(0, 60), (60, 110), (80, 170), (150, 210)]).buffer(28)
trees = geopp.simulate(plot, exclude=swamp, n=220, seed=1)["points"]

for name, exclude in [("whole_plot", None), ("without_swamp", swamp)]:
    result = geopp.ripley(trees, plot, exclude=exclude, r_max=60, unit="m", seed=2)
    print(f"{name}: {result.summary['verdict']}")
    result.plot(f"swamp_{name}.png", overwrite=True)
