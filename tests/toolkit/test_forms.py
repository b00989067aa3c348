"""Which rows of a form apply."""

import pytest

from geopp.catalogue import load_tool, tool_names
from geopp.toolkit.forms import Form

LAYER = object()


def form(tool, type_count=None, **values):
    return Form(load_tool(tool), {"points": LAYER, **values}, type_count)


@pytest.mark.parametrize(
    ("tool", "values", "shown", "hidden"),
    [
        ("ripley", {}, "r_max", "bandwidth kernel rho sigma core_distance ring_width pool"),
        ("ripley", {"statistic": "g", "null": "thomas"}, "ring_width rho sigma", "bandwidth"),
        ("ripley", {"null": "heterogeneous"}, "bandwidth intensity", "intensity_value rho"),
        ("ripley", {"null": "heterogeneous", "intensity": LAYER}, "intensity_value", "bandwidth"),
        ("ripley", {"radii": [1]}, "radii", "r_max steps"),
        ("intensity", {}, "bandwidth kernel", "pool"),
        ("inhomogeneous", {"null": "csr"}, "bandwidth kernel", "first second rho"),
        ("cross", {"null": "antecedent", "second_null": "thomas"}, "second_null rho", "first"),
        # A hidden row's value keeps no other row on show.
        ("cross", {"null": "csr", "second_null": "thomas"}, "types", "second_null rho"),
    ],
)
def test_rows_follow_the_choices(tool, values, shown, hidden):
    applying = form(tool, **values).applying
    assert set(shown.split()) <= set(applying)
    assert not set(hidden.split()) & set(applying)


def test_two_patterns_need_their_types_and_a_null_model():
    assert form("cross").missing() == ["types", "null"]
    assert form("cross", 6, types="species").missing() == ["first", "null"]
    assert form("cross", 2, types="species", simulations=0).missing() == []
    assert form("cross", second_points=LAYER, null="csr").missing() == []


def test_the_null_models_suit_the_number_of_types():
    assert form("circumcircle").default("null") == "csr"
    assert "random_labelling" not in form("circumcircle").choices("null")
    assert form("circumcircle", 6, types="species").default("null") == "independence"
    assert form("circumcircle", 2, types="species").missing() == ["null"]


@pytest.mark.parametrize("name", tool_names())
def test_each_tool_has_a_question_and_its_required_rows_apply(name):
    tool = load_tool(name)
    assert tool.question.endswith("?")
    required = {key for key, parameter in tool.parameters.items() if parameter.required}
    assert required <= set(Form(tool, dict.fromkeys(required, LAYER)).applying)
