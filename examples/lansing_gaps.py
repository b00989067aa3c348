"""Where in Lansing Woods are maples missing? Circumcircle analysis finds the gaps."""

from pathlib import Path

import geopandas

import geopp

sample = Path(__file__).resolve().parents[1] / "sample_layers" / "lansing.gpkg"
trees = geopandas.read_file(sample, layer="trees")
plot = geopandas.read_file(sample, layer="plot")
maples = trees[trees["species"] == "maple"]

# Fewer circles and simulations than by default keep this quick.
result = geopp.circumcircle(
    maples, plot, unit="ft", steps=20, max_circles=30_000, simulations=99, seed=1
)
print(result)

gaps = result["gaps"]
for gap in gaps[gaps["significant"]].itertuples():
    centre = gap.geometry.centroid
    print(
        f"Gap {gap.rank}: radius {gap.r:.0f} ft around ({centre.x:.0f}, {centre.y:.0f}). Maples: "
        f"{gap.events}, against {gap.expected:.0f} expected (p = {gap.p_value:.2g})."
    )

result.plot().savefig("lansing_gaps.png", dpi=150)
print("Saved lansing_gaps.png")
