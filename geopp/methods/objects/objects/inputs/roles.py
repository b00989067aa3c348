"""Choosing the objects that are pattern 1, pattern 2 and the mask."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple

import numpy as np

from geopp.core.arrays import Bools, Ints
from geopp.core.errors import GeoppError
from geopp.core.geometry.pattern import encoded
from geopp.methods.objects.inputs import MappedObjects
from geopp.toolkit.inputs.site import warn_of_case
from geopp.toolkit.inputs.two_types import known_types
from geopp.toolkit.messages import warn
from geopp.toolkit.options import Option
from geopp.toolkit.text import listing, quantity, suggestion

UNUSED, FIRST, SECOND, MASK = -1, 0, 1, 2
ROLE_NAMES = ("pattern 1", "pattern 2", "mask")

SizeClass = Literal["all", "small", "large"]
_SIZE_CLASSES = {
    "all": "All sizes",
    "small": "Small: below the size limit",
    "large": "Large: the size limit or more",
}


class RoleAssignment(NamedTuple):
    """Each object's role, and the name of each of the one or two patterns."""

    roles: Ints
    names: tuple[str, ...]


@dataclass(frozen=True)
class Roles:
    """The parameters that give each object its part in the analysis."""

    first: Annotated[
        Sequence[str] | None,
        Option(
            "Pattern 1 types",
            "The type, or several types, to analyse; for a raster, their cell values. By default, "
            "all that are neither pattern 2 nor mask.",
            values_of="types",
        ),
    ] = None
    second: Annotated[
        Sequence[str] | None,
        Option(
            "Pattern 2 types",
            "The types to count around pattern 1. Without any, pattern 1 is tested on its own.",
            values_of="types",
        ),
    ] = None
    mask: Annotated[
        Sequence[str] | None,
        Option(
            "Mask types",
            "The types that take up ground which the patterns cannot use, such as other shrubs or "
            "dead wood. Their cells are taken out of the region.",
            values_of="types",
        ),
    ] = None
    size_limit: Annotated[
        float | None,
        Option(
            "Size limit",
            "The area that divides small objects from large ones.",
            above=0,
            advanced=True,
            when=dict.fromkeys(("first_size", "second_size"), ("small", "large")),
        ),
    ] = None
    first_size: Annotated[
        SizeClass,
        Option("Pattern 1 size", "The size class of pattern 1.", _SIZE_CLASSES, advanced=True),
    ] = "all"
    second_size: Annotated[
        SizeClass,
        Option(
            "Pattern 2 size",
            "The size class of pattern 2, which has the types of pattern 1 unless it is given its "
            "own.",
            _SIZE_CLASSES,
            advanced=True,
        ),
    ] = "all"

    @property
    def named(self) -> list[str]:
        """The types that were given a role."""
        return known_types([*(self.first or ()), *(self.second or ()), *(self.mask or ())], ())

    def cast(self, mapped: MappedObjects) -> RoleAssignment:
        """Give each object its role."""
        labels = encoded(mapped.names)[0]
        first, second, mask = (_known(n, labels) for n in (self.first, self.second, self.mask))
        self._check_sizes()
        first = first or [label for label in labels if label not in {*second, *mask}]
        for named in filter(None, (first, second, mask)):
            warn_of_case(labels, "types", named)
        patterns = [(first, self.first_size)]
        if second or self.second_size != "all":
            patterns.append((second or first, self.second_size))
        roles = np.where(np.isin(mapped.names, mask), MASK, UNUSED)
        for role, (types, size) in enumerate(patterns):
            chosen = self._chosen(mapped, types, size, role)
            if twice := sorted(set(mapped.names[chosen & (roles != UNUSED)].tolist())):
                raise GeoppError(
                    f"Objects{f' of {listing(twice)}' if any(twice) else ''} would have two roles. "
                    "Name each type in only one of first, second and mask, or tell the two "
                    "patterns apart with first_size and second_size."
                )
            roles[chosen] = role
        return RoleAssignment(roles, tuple(_name(types, size) for types, size in patterns))

    def _check_sizes(self) -> None:
        classed = self.first_size != "all" or self.second_size != "all"
        if classed and self.size_limit is None:
            raise GeoppError(
                "Give size_limit, the area that divides small objects from large ones."
            )
        if self.size_limit is not None and not classed:
            warn("size_limit has no effect unless first_size or second_size is set.")

    def _chosen(self, mapped: MappedObjects, types: list[str], size: str, role: int) -> Bools:
        if not types:
            raise GeoppError("Every type is in second or mask, so none is left for pattern 1.")
        chosen = np.isin(mapped.names, types)
        if size == "all" or self.size_limit is None:
            return chosen
        is_small = mapped.areas < self.size_limit * (1 - 1e-6)
        in_class = chosen & (is_small if size == "small" else ~is_small)
        if not in_class.any():
            areas = mapped.areas[chosen]
            raise GeoppError(
                f"No object of {ROLE_NAMES[role]} is {size}: their areas run from "
                f"{quantity(areas.min(), mapped.unit, 2)} to "
                f"{quantity(areas.max(), mapped.unit, 2)}. Change size_limit, which is an area."
            )
        return np.asarray(in_class)


def _known(names: Sequence[str] | None, labels: tuple[str, ...]) -> list[str]:
    if names and not any(labels):
        raise GeoppError(
            "first, second and mask choose among types, and the objects have none. Name the "
            "attribute that holds them (types)."
        )
    types = known_types(names or (), labels)
    for name in types:
        if name not in labels:
            raise GeoppError(
                f"There is no type '{name}' in the region.{suggestion(name, labels)} The types "
                f"are {listing(labels)}."
            )
    return types


def _name(types: list[str], size: str) -> str:
    name = (" + ".join(types) or "objects") if len(types) <= 5 else f"{len(types):,} types"
    if len(types) <= 5 and all(label.isdecimal() for label in types):
        name = f"type {name}"
    return name if size == "all" else f"{size} {name}"
