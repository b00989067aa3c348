"""What is lost when plants are treated as points (Wiegand et al. 2006), on a simulated steppe.

Its cushion plants were placed at random, and its grasses were made denser beside the shrubs. As
points, the cushions look regular, and the grasses seem to shun the shrubs at the shortest distance.
"""

from pathlib import Path

import geopp

STEPPE = Path(__file__).resolve().parents[1] / "sample_layers" / "simulated_steppe.gpkg"
SETTINGS = {
    "region_layer": "plot",
    "unit": "m",
    "cell_size": 0.1,
    "r_max": 1.5,
    "simulations": 99,
    "seed": 1,
}

cushions = geopp.objects(STEPPE, layer="cushions", radius="radius", statistic="L", **SETTINGS)
grasses = geopp.objects(
    STEPPE,
    layer="plants",
    types="type",
    first=["shrub_a", "shrub_b", "shrub_c"],
    second="grass",
    mask="dead",
    null="antecedent",
    statistic="O",
    **SETTINGS,
)

for title, result in [
    ("Cushions placed at random", cushions),
    ("Grasses sheltered by shrubs", grasses),
]:
    print(f"{title}\n  As points: {result.summary['verdict_centres']}")
    print(f"  As objects: {result.summary['verdict']}\n")

grasses.plot("objects_against_points.png", overwrite=True)
print("Saved objects_against_points.png")
