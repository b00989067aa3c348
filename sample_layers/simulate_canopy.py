"""Write simulated_canopy.gpkg: simulated epiphytes in a block of forest canopy.

Orchids grow in clumps, mosses grow in the same clumps, and ferns lie at random. Plants are
smaller where they are crowded.
"""

from pathlib import Path

import geopandas
import numpy as np
import shapely
from scipy.spatial import cKDTree

SIDES = np.array([30.0, 20.0, 15.0])


def main() -> None:
    """Draw the plants and save them with their plot."""
    rng = np.random.default_rng(8)
    clumps = rng.random((25, 3)) * SIDES
    clumped = (rng.choice(clumps, 300) + rng.normal(0, 0.8, (300, 3))) % SIDES
    xyz = np.vstack([clumped, rng.random((150, 3)) * SIDES]).round(2)
    crowding = cKDTree(xyz).query_ball_point(xyz, 1.5, return_length=True)
    plants = geopandas.GeoDataFrame(
        {
            "kind": np.repeat(["orchid", "moss", "fern"], 150),
            "mass": (rng.lognormal(4, 0.3, len(xyz)) / np.sqrt(crowding)).round(1),
        },
        geometry=shapely.points(xyz),
    )
    path = Path(__file__).with_name("simulated_canopy.gpkg")
    path.unlink(missing_ok=True)
    plants.to_file(path, layer="plants", SPATIAL_INDEX="NO")
    plot = geopandas.GeoDataFrame(geometry=[shapely.box(0, 0, *SIDES[:2])])
    plot.to_file(path, layer="plot", SPATIAL_INDEX="NO")


if __name__ == "__main__":
    main()
