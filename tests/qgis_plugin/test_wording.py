"""The engine's messages as QGIS shows them."""

import re

import pytest

from geopp.catalogue import load_tool
from qgis_plugin.wording import in_labels, in_titles


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("volume", "Name the attribute that holds the heights with [z], or use [ripley]."),
        ("fit_intensity", "If they are codes of classes, name it in [categorical]."),
        ("habitat", "It has 90 values; cut them into classes with [breaks]."),
        ("directional", "It makes a false direction: give the step as [rounding]."),
        ("simulate", "Leave out [n]."),
        ("simulate", "That model needs [n] and [core_distance], at least."),
        ("relative_risk", "Say what to map: the share of a type, or [marks], for a mean."),
        ("discs", "For irregular shapes, use [objects]. Owls may use habitat."),
        ("marks", "Choose another attribute for [marks]."),
        ("ripley", "[by] names 'plot', which is no attribute."),
        ("ripley", "If [by] names several attributes, name the plots' in [pool] too."),
        ("ripley", "Add 'site' to [by]. To compare kinds, use [cross] or [multitype]."),
        ("ripley", "Circles that cross the edge are weighted by default, with rounding."),
    ],
)
def test_names_become_labels_and_everyday_words_stay(name, text):
    tool = load_tool(name)

    def label(match):
        parameter = tool.parameters.get(match[1])
        return f"“{parameter.option.label if parameter else load_tool(match[1]).title}”"

    assert in_labels(re.sub(r"[][]", "", text), tool) == re.sub(r"\[(\w+)]", label, text)


def test_a_setting_in_the_spelling_of_python_is_put_in_words():
    said = in_labels("by='region' needs a region.", load_tool("ripley"))
    assert said == "“Repeat for each” set to 'region' needs a region."


def test_a_column_is_called_as_in_the_attribute_table():
    tool = load_tool("neighbourhood")
    label = tool.outputs[0].columns["disc_at_edge"].label
    assert in_titles("the column disc_at_edge flags", tool) == f"the column “{label}” flags"
