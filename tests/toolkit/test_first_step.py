"""A tool's first step, which the panel takes after each change to its form."""

import pytest
from shapely.geometry import Polygon, box

from geopp import GeoppError, Region
from geopp.catalogue import load_tool
from geopp.toolkit.context import ToolRun
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.run import settled_by
from tests.support import layer, random_points


@pytest.mark.parametrize("name", ["ripley", "cross", "multitype"])
@pytest.mark.parametrize(
    ("shape", "r_max", "cause"),
    [(Polygon([(0, 0), (12, 0), (0, 8)]), 1, "rectangular"), (box(0, 0, 12, 8), 4.1, "half")],
)
def test_an_impossible_toroidal_correction_is_refused_before_the_run(name, shape, r_max, cause):
    given = {
        "points": layer(random_points(shape, 80, 1), species=["a", "b"] * 40),
        "region": Layer.of_region(Region(shape)),
        "correction": "toroidal",
        "statistic": "K",
        "r_max": r_max,
    }
    if name != "ripley":
        given |= {"types": "species", "null": "random_labelling"}
    with pytest.raises(GeoppError, match=cause):
        settled_by(load_tool(name), given, ToolRun())
