"""Names in scripts that the usual font lacks."""

import warnings

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import geopp

#: Of matplotlib's own fonts only STIX has the first, and no font has the second, which is private.
IN_ANOTHER_FONT, IN_NO_FONT = "\u29d6", "\U0010fffd"
XY = np.random.default_rng(1).random((40, 2))


def two_species(name):
    pattern = geopp.Pattern(XY, geopp.Region.box(0, 0, 1, 1), types=["oak", name] * 20)
    return geopp.multitype(pattern, types="type", simulations=0)


@pytest.mark.parametrize("name", ["дуб", IN_ANOTHER_FONT])
def test_a_name_is_drawn_from_the_font_that_has_it(tmp_path, name):
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # matplotlib warns of each glyph that it cannot find
        FigureCanvasAgg(two_species(name).plot(tmp_path / "a.svg")).draw()


def test_characters_that_no_font_has_are_named(tmp_path):
    with pytest.warns(geopp.GeoppWarning, match=f"No installed font has .* {IN_NO_FONT}"):
        two_species(IN_NO_FONT).plot(tmp_path / "a.svg")
