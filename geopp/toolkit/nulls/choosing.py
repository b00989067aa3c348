"""Which null model suits which data, and how to choose: the rules that every tool follows."""

from collections.abc import Collection, Mapping, Sequence
from typing import Literal

from geopp.core.errors import GeoppError
from geopp.toolkit.text import listing

Case = Literal["one pattern", "two patterns", "many types", "marks"]
#: The models that a tool has for each case, the default first.
Suited = Mapping[Case, Sequence[str]]

_WHEN = {
    "random_labelling": (
        "if the types were given to events that were already there, such as dead and live trees"
    ),
    "independence": "if separate processes placed them, such as two species",
    "heterogeneous": "to allow for their habitat as well",
    "toroidal_shift": "if two separate processes placed them, such as two species",
    "antecedent": "if pattern 1 came first, such as adults before seedlings",
}


def how_to_choose(models: Collection[str]) -> str:
    """Say when each of a tool's models of two patterns is the right one."""
    # Where a tool has independence, the toroidal shift is only its special case.
    named = set(models) - ({"toroidal_shift"} if "independence" in models else set())
    advice = "; ".join(f"{name} {when}" for name, when in _WHEN.items() if name in named)
    return (
        "Two patterns have no default null model, because the models ask different questions. "
        f"Choose {advice}."
    )


def case_of(types: int) -> Case:
    """Name the case of a pattern with so many types."""
    if types < 2:
        return "one pattern"
    return "two patterns" if types == 2 else "many types"


def chosen_null(null: str | None, case: Case, suited: Suited, simulations: int) -> str:
    """Name the model to use: the one asked for if it suits the data, or else the default.

    >>> chosen_null(None, "one pattern", {"one pattern": ["csr", "thomas"]}, 199)
    'csr'
    """
    models = suited[case]
    if null is None and case == "two patterns":
        if simulations:
            raise GeoppError(f"Set null. {how_to_choose(models)}")
        return "csr"  # nothing is drawn from it
    if null is None or null in models:
        return null or models[0]
    others = " or ".join(other for other, names in suited.items() if null in names)
    raise GeoppError(
        f"The null model {null} is for {others}, and does not apply to {case}. Choose from "
        f"{listing(models)}. {_cure(null, case, models)}".strip()
    )


def _cure(null: str, case: Case, models: Sequence[str]) -> str:
    if case == "one pattern":
        return "Or name two patterns with types, first and second."
    if case == "many types":
        return "Or compare two of the types, with first and second."
    if "linked_cluster" in models:  # these tools have second_null
        return f"To draw pattern 2 from it, set null to antecedent and second_null to {null}."
    return ""
