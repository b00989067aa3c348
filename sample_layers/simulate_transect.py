"""Write simulated_transect.gpkg: clumps of shrubs, and burrows near them, beside a bending line.

Run ``python -m sample_layers.simulate_transect`` in the root of the checkout.
"""

from pathlib import Path

import geopandas
import numpy as np
import shapely

rng = np.random.default_rng(2)
corners = np.array([(0, 0), (240, 180), (640, 180), (820, 420)]) + np.array([500_000, 5_200_000])
line = shapely.LineString(corners)

shrubs = np.repeat(rng.uniform(0, line.length, 16), rng.poisson(5, 16))
shrubs += rng.normal(0, 5, len(shrubs))
burrows = np.append(rng.choice(shrubs, 25) + rng.normal(0, 3, 25), rng.uniform(0, line.length, 15))
along = np.append(shrubs, burrows) % line.length
xy = shapely.get_coordinates(shapely.line_interpolate_point(line, along))
points = shapely.points(np.round(xy + rng.normal(0, 1, xy.shape), 1))
columns = {
    "kind": np.repeat(["shrub", "burrow"], [len(shrubs), len(burrows)]),
    "distance": np.round(shapely.line_locate_point(line, points), 1),
}

path = Path(__file__).with_name("simulated_transect.gpkg")
path.unlink(missing_ok=True)
for name, attributes, shapes in [
    ("records", columns, points),
    ("line", {"length": [line.length]}, [line]),
]:
    frame = geopandas.GeoDataFrame(attributes, geometry=shapes, crs="EPSG:32632")
    frame.to_file(path, layer=name, VERSION="1.2", SPATIAL_INDEX="NO")
