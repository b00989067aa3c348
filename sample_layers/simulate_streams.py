"""Write simulated_streams.gpkg: clumped fish nests in a branching stream and a separate brook.

Run ``python -m sample_layers.simulate_streams`` in the root of the checkout.
"""

from pathlib import Path

import geopandas
import numpy as np
import shapely

rng = np.random.default_rng(4)
reaches = []


def grow(start: np.ndarray, heading: float, length: float, order: int) -> None:
    """Add a winding reach, and the two that flow into it."""
    turns = heading + np.cumsum(rng.normal(0, 0.12, 12))
    steps = length / 12 * np.column_stack([np.cos(turns), np.sin(turns)])
    path = np.round(start + np.cumsum(np.vstack([(0, 0), steps]), axis=0), 1)
    line = shapely.LineString(path)
    if any(line.crosses(other) for other, _ in reaches):
        return
    reaches.append((line, order))
    for side in (-1, 1) if order > 1 else ():
        grow(
            path[-1],
            heading + side * rng.uniform(0.3, 0.7),
            length * rng.uniform(0.6, 0.9),
            order - 1,
        )


grow(np.array([500_000.0, 5_200_000.0]), np.pi / 2, 900, 5)
grow(np.array([501_500.0, 5_200_000.0]), np.pi / 2, 400, 2)
lines, orders = map(np.array, zip(*reaches, strict=True))
lengths = shapely.length(lines)

# Trout nest around gravel beds; salmon nest anywhere.
chosen = rng.choice(len(lines), 14 + 60, p=lengths / lengths.sum())
along = rng.random(len(chosen)) * lengths[chosen]
sizes = np.append(rng.poisson(6, 14), np.ones(60, int))
species = np.repeat(np.repeat(["trout", "salmon"], [14, 60]), sizes)
chosen, along = np.repeat(chosen, sizes), np.repeat(along, sizes)
along = np.abs(along + rng.normal(0, 25, len(along)) * (species == "trout"))
along = lengths[chosen] - np.abs(lengths[chosen] - along)
xy = shapely.get_coordinates(shapely.line_interpolate_point(lines[chosen], along))
nests = shapely.points(np.round(xy + rng.normal(0, 2, xy.shape), 1))

path = Path(__file__).with_name("simulated_streams.gpkg")
path.unlink(missing_ok=True)
for name, columns, shapes in [
    ("nests", {"species": species}, nests),
    ("streams", {"order": orders}, lines),
]:
    frame = geopandas.GeoDataFrame(columns, geometry=shapes, crs="EPSG:32632")
    frame.to_file(path, layer=name, VERSION="1.2", SPATIAL_INDEX="NO")
