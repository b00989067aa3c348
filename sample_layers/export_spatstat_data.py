"""Write the field data sets in this folder again from the R package spatstat.data.

Run ``python -m sample_layers.export_spatstat_data`` in the root of the checkout.
"""

from pathlib import Path

import geopandas
import shapely

from benchmarks.spatstat import dataset

# name: layer of events, name for its marks, CRS, scale
SETS = {
    "urkiola": ("trees", "species", None, 1),
    "lansing": ("trees", "species", None, 924),
    "longleaf": ("trees", "diameter", None, 1),
    "paracou": ("trees", "age", None, 1),
    "gorillas": ("nests", None, "EPSG:32632", 1),
}

for name, (layer, marks, crs, scale) in SETS.items():
    events, window = dataset(name)
    events = events.rename(columns={"marks": marks})
    events.geometry = shapely.transform(events.geometry.array, lambda xy, scale=scale: xy * scale)
    plot = geopandas.GeoDataFrame(
        {"name": [name]}, geometry=[shapely.transform(window, lambda xy, scale=scale: xy * scale)]
    )
    path = Path(__file__).with_name(f"{name}.gpkg")
    path.unlink(missing_ok=True)
    for frame, title in [(events, layer), (plot, "plot")]:
        frame.crs = crs
        frame.to_file(path, layer=title, VERSION="1.2", SPATIAL_INDEX="NO")
