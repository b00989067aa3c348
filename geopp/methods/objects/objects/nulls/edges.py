"""What happens to a simulated object at the boundary of the region."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple

import numpy as np
from scipy import ndimage

from geopp.core.arrays import Bools, Ints
from geopp.core.errors import GeoppError
from geopp.methods.objects.objects.geometry import ObjectMap
from geopp.toolkit.messages import warn
from geopp.toolkit.options import Option
from geopp.toolkit.text import quantity

#: The default guard zone clears the objects that make up this share of the cover.
_GUARDED_COVER = 0.9
_MOVES = {
    "inside": "Simulated objects lay wholly inside the region.",
    "torus": "Simulated objects wrapped round the sides of the region.",
    "guard": "Simulated objects could cross the boundary.",
}


class EdgeRule(NamedTuple):
    """A rule for the edges, with the cells that it leaves to be counted."""

    name: str
    window: Bools
    guard_width: float = 0.0
    #: The mapped objects that the boundary cuts, if they stay where they are.
    pinned: Ints = np.empty(0, np.intp)

    def described(self, unit: str, *, simulated: bool) -> str:
        """Describe the rule in a sentence or two."""
        moved = _MOVES.get(self.name, "") if simulated else ""
        if moved and len(self.pinned):
            moved += " Those that the boundary cuts stayed where they were."
        guard = f"A guard zone {quantity(self.guard_width, unit)} wide was not counted."
        return f"{moved} {guard if self.guard_width else ''}".strip()


@dataclass(frozen=True)
class Edges:
    """The parameters that choose the rule for the edges."""

    edges: Annotated[
        Literal["inside", "torus", "guard"] | None,
        Option(
            "Edge rule",
            "What happens to a simulated object at the boundary. By default, inside if no mapped "
            "object that is to move reaches the boundary, and otherwise guard.",
            choices={
                "inside": "Inside: objects stay wholly in the region",
                "torus": "Torus: objects wrap round the sides (rectangles only)",
                "guard": "Guard: objects may cross; an edge strip is not counted",
            },
            advanced=True,
        ),
    ] = None
    guard_width: Annotated[
        float | None,
        Option(
            "Guard width",
            "The width of the strip that the guard rule leaves out. By default it follows the "
            "diameter of the objects that move.",
            distance=True,
            at_least=0,
            advanced=True,
            unless={"edges": ["inside", "torus"]},
        ),
    ] = None

    def rule(
        self, movers: ObjectMap, at_edge: Bools, null: str | None, *, as_one: bool
    ) -> EdgeRule:
        """Choose the rule. ``at_edge`` tells which mapped objects reach the boundary, and
        ``as_one`` whether the movers are shifted together.
        """
        if not len(movers):
            if self.edges is not None or self.guard_width is not None:
                warn("edges and guard_width have no effect when no object moves.")
            return EdgeRule("none", movers.open_ground)
        is_cut = at_edge[movers.sources] & (movers.sizes > 1)
        cut = int(np.count_nonzero(is_cut))
        crossing = cut or self.guard_width is not None or null == "toroidal_shift"
        name = self.edges or ("guard" if crossing else "inside")
        if null == "toroidal_shift" and name == "inside":
            raise GeoppError("The toroidal shift wraps objects. Set edges to torus or guard.")
        if name == "torus":
            require_whole_grid(movers, "The torus rule", "Set edges to inside or guard.")
        if name == "guard":
            rule, is_enough = self._guard(movers)
            if is_enough or as_one or self.edges or cut == len(movers):
                return rule
            # Given the objects at the boundary, the others lie at random inside it.
            return EdgeRule("inside", movers.open_ground, pinned=movers.sources[is_cut])
        if self.guard_width is not None:
            warn(f"guard_width has no effect when edges is {name}.")
        if name == "inside" and cut:
            warn(
                f"{cut:,} of the mapped objects reach the boundary. If it cuts them, keeping the "
                "simulated ones inside biases the test at short distances; the guard rule does not."
            )
        return EdgeRule(name, movers.open_ground)

    def _guard(self, movers: ObjectMap) -> tuple[EdgeRule, bool]:
        """Make the rule, and tell whether its zone is as wide as most objects reach in by."""
        grid = movers.grid
        depth = ndimage.distance_transform_edt(np.pad(grid.inside, 1))[1:-1, 1:-1]
        if self.guard_width is None:
            reaches = np.repeat(movers.extents().max(axis=0) - 1, movers.sizes)
            wanted = int(np.quantile(reaches, _GUARDED_COVER, method="higher"))
            cells = min(wanted, math.ceil(np.median(depth[grid.inside])) - 1)  # half is kept
        else:
            wanted = cells = math.ceil(self.guard_width / grid.size - 1e-3)
        rule = EdgeRule("guard", movers.open_ground & (depth > cells), cells * grid.size)
        return rule, cells == wanted


def require_whole_grid(objects: ObjectMap, what: str, instead: str) -> None:
    """Refuse a method that wraps the grid if the region does not fill it."""
    if not objects.grid.inside.all():
        raise GeoppError(f"{what} needs a rectangular region, and this one is not. {instead}")
