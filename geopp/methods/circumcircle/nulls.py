"""The null models that circles can be tested against."""

from collections.abc import Callable
from typing import Annotated, Any, Literal

from geopp.toolkit.nulls.choosing import (
    BIVARIATE_NAMES,
    MODEL_NAMES,
    SUITED,
    UnivariateName,
    how_to_choose,
)
from geopp.toolkit.options import Option, in_order

Null = Annotated[
    UnivariateName
    | Literal["random_labelling", "toroidal_shift", "antecedent", "linked_cluster", "independence"]
    | Callable[..., Any]
    | None,
    Option(
        "Null model",
        "By default, csr for one type and independence for many. " + how_to_choose(BIVARIATE_NAMES),
        choices=in_order(
            BIVARIATE_NAMES | MODEL_NAMES, "csr heterogeneous thomas hard_core soft_core"
        ),
        suited=SUITED,
    ),
]
