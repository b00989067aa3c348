"""The null models that circles can be tested against."""

from collections.abc import Callable
from typing import Annotated, Any, Literal

from geopp.toolkit.nulls.bivariate import BIVARIATE_NAMES, SUITED
from geopp.toolkit.nulls.choosing import how_to_choose
from geopp.toolkit.nulls.settings import MODEL_NAMES
from geopp.toolkit.nulls.univariate import UnivariateName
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
