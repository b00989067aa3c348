"""Write the simulated steppe in this folder again. No plant in it was mapped in the field.

Run ``python -m sample_layers.simulate_steppe`` in the root of the checkout.

It has the size and about the cover of the plot in Wiegand et al. (2006). Shrubs of three kinds lie
at random without overlap. Dead material tends to ring shrub_c. Tussocks of grass are up to 2.2
times as dense beside any shrub as in the open. The layer of round cushion plants is a second,
unrelated map of the same plot: they lie at random without overlap.
"""

from pathlib import Path

import geopandas
import numpy as np
import rasterio
import rasterio.features
import shapely
from scipy import ndimage

CELL, ROWS, COLUMNS = 0.1, 130, 274
#: The value of each type in the raster, where 0 is bare ground.
VALUES = {"shrub_a": 1, "shrub_b": 2, "shrub_c": 3, "grass": 4, "dead": 5}
#: The number of plants, and the mean and standard deviation of their diameter in cells.
SHRUBS = {"shrub_a": (126, 3.0, 1.5), "shrub_b": (133, 3.6, 2.2), "shrub_c": (98, 3.3, 1.5)}
TUSSOCKS, DEAD = 4114, 330
_TUSSOCK_SHAPES = np.array([[(0, 0), (0, 0)], [(0, 0), (0, 1)], [(0, 0), (1, 0)]])


class Steppe:
    """A grid of plant numbers, filled one plant at a time."""

    def __init__(self, columns: int, rows: int, seed: int) -> None:
        self.ids, self.types = np.zeros((rows, columns), np.int32), [""]
        self._rng = rng = np.random.default_rng(seed)
        scale = rows * columns / (ROWS * COLUMNS)
        shrubs = [
            (name, self._crown(diameter))
            for name, (n, mean, sd) in SHRUBS.items()
            for diameter in rng.gamma((mean / sd) ** 2, sd**2 / mean, round(n * scale))
        ]
        self._sow(sorted(shrubs, key=lambda shrub: -len(shrub[1])), np.ones(self.ids.shape))
        dead = [("dead", self._crown(d)) for d in rng.uniform(2, 4.5, round(DEAD * scale))]
        self._sow(dead, np.where(np.abs(self._distance_to("shrub_c") - 7) < 2.5, 1, 0.08))
        kinds = rng.choice(3, round(TUSSOCKS * scale), p=[0.9, 0.05, 0.05])
        shelter = 1 + 1.2 * np.exp(-((np.maximum(self._distance_to(*SHRUBS) - 1, 0) / 1.5) ** 2))
        self._sow([("grass", _TUSSOCK_SHAPES[kind]) for kind in kinds], shelter / 2.2)

    def categories(self) -> np.ndarray:
        """Return the value of each cell."""
        return np.array([VALUES.get(name, 0) for name in self.types], np.uint8)[self.ids]

    def plants(self) -> geopandas.GeoDataFrame:
        """Return a polygon for each plant."""
        found = {
            int(number): shapely.transform(shapely.geometry.shape(shape), lambda xy: xy / 10)
            for shape, number in rasterio.features.shapes(self.ids, self.ids > 0)
        }
        return geopandas.GeoDataFrame(
            {"type": self.types[1:]}, geometry=[found[k] for k in range(1, len(self.types))]
        )

    def _crown(self, diameter: float) -> np.ndarray:
        """Return the cells of a lobed crown, counted from its centre."""
        row, column = np.indices((21, 21)) - 10 + self._rng.uniform(-0.5, 0.5, (2, 1, 1))
        angle, (first, second) = np.arctan2(row, column), self._rng.uniform(0, 2 * np.pi, 2)
        edge = 1 + 0.15 * np.cos(2 * angle + first) + 0.12 * np.cos(3 * angle + second)
        covered = np.hypot(row, column) < edge * min(diameter, 10) / 2
        covered[10, 10] = True
        parts = ndimage.label(covered)[0]
        return np.argwhere(parts == parts[10, 10]) - 10

    def _distance_to(self, *names: str) -> np.ndarray:
        return ndimage.distance_transform_edt(~np.isin(self.types, names)[self.ids])

    def _sow(self, plants: list[tuple[str, np.ndarray]], chance: np.ndarray) -> None:
        """Put each plant on free ground; the boundary cuts those that cross it."""
        for name, shape in plants:
            while True:
                centre = self._rng.integers(self.ids.shape)
                cells = centre + shape
                cells = cells[((cells >= 0) & (cells < self.ids.shape)).all(axis=1)]
                if self._rng.random() < chance[*centre] and not self.ids[*cells.T].any():
                    break
            self.ids[*cells.T] = len(self.types)
            self.types.append(name)


def cushions(n: int, seed: int) -> geopandas.GeoDataFrame:
    """Return points with a radius, placed from the largest down with their centres in the plot."""
    rng, xy = np.random.default_rng(seed), np.empty((0, 2))
    radii = np.sort(rng.uniform(0.15, 0.45, n).round(2))[::-1]
    while len(xy) < n:
        centre = (rng.random(2) * (COLUMNS, ROWS) * CELL).round(3)
        if np.all(np.hypot(*(xy - centre).T) >= radii[: len(xy)] + radii[len(xy)]):
            xy = np.vstack([xy, centre])
    return geopandas.GeoDataFrame({"radius": radii}, geometry=shapely.points(xy))


def main() -> None:
    """Write the plants, the cushions, the plot, and the two rasters."""
    steppe, path = Steppe(COLUMNS, ROWS, seed=1), Path(__file__).with_name("simulated_steppe.gpkg")
    plot = geopandas.GeoDataFrame(
        {"name": ["simulated steppe"]}, geometry=[shapely.box(0, 0, COLUMNS / 10, ROWS / 10)]
    )
    path.unlink(missing_ok=True)
    for frame, title in [
        (steppe.plants(), "plants"),
        (cushions(250, seed=1), "cushions"),
        (plot, "plot"),
    ]:
        frame.to_file(path, layer=title, VERSION="1.2", SPATIAL_INDEX="NO")
    placing = rasterio.Affine(CELL, 0, 0, 0, -CELL, ROWS / 10)
    for suffix, values in [("", steppe.categories()), ("_ids", steppe.ids.astype(np.uint16))]:
        target = path.with_name(f"{path.stem}{suffix}.tif")
        with rasterio.open(
            target, "w", "GTiff", COLUMNS, ROWS, 1, None, placing, values.dtype, compress="deflate"
        ) as raster:
            raster.write(values[::-1], 1)


if __name__ == "__main__":
    main()
