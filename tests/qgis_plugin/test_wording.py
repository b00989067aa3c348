"""The engine's messages as QGIS shows them."""

import pickle
import re

import numpy as np
import pytest

from geopp.catalogue import load_tool
from geopp.core.errors import GeoppError
from geopp.core.markup import Marked, verbatim
from qgis_plugin.wording import Refusal, in_labels, in_titles
from tests.support import layer, messages, run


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


@pytest.mark.parametrize(
    ("source", "plain", "labelled"),
    [
        ("See `r_max`.", "See r_max.", "See “Largest distance”."),
        ("See `unit (--unit m)`.", "See unit (--unit m).", "See “Unit of plot coordinates”."),
        ("See `by='a'`.", "See by='a'.", "See “Repeat for each” set to 'a'."),
        ("See `null:toroidal_shift`.", "See toroidal_shift.", "See “Toroidal shift”."),
        ("See `tool:marks`.", "See marks.", f"See “{load_tool('marks').title}”."),
        ("See `table:curve`.", "See 'curve'.", f"See “{load_tool('cross').outputs[0].title}”."),
        ("See `sectors`.", "See sectors.", "See sectors."),
        ("The plots' 'O'Neil `by`' is.", *["The plots' 'O'Neil `by`' is."] * 2),
        (f"For {verbatim('`pool`')}.", *["For `pool`."] * 2),
    ],
)
def test_a_mark_reads_plain_and_in_qgis_as_a_label(source, plain, labelled):
    text = pickle.loads(pickle.dumps(Marked(source)))
    assert text == plain == str(GeoppError(source))
    assert in_labels(text, load_tool("cross")) == labelled


def test_a_mismatch_keeps_its_name_through_a_run_by_groups():
    xy = np.random.default_rng(1).uniform(0, 10, (60, 2))
    points = layer(xy, year=[1, 2] * 30, kind=["oak", "Oak", "ash"] * 20)
    with pytest.raises(GeoppError, match="No group could be analysed") as caught:
        run("dixon", points, (0, 0, 10, 10), types="kind", by="year")
    cause, mismatch = Refusal.of(caught.value, load_tool("dixon"))
    assert mismatch == "spelling"
    assert "accept" not in cause.lower()
    assert "add 'spelling' to “Mismatches" in in_labels(str(caught.value), load_tool("dixon"))


def test_backticks_in_the_name_of_a_group_stay():
    xy = np.random.default_rng(1).uniform(0, 10, (41, 2))
    points = layer(xy, kind=["`pool`"] * 40 + ["`steps`"])
    result = run("ripley", points, (0, 0, 10, 10), by="kind", simulations=0)
    assert "kind `pool`" in result.summary["method"]
    assert "kind `steps`" in messages(result)
