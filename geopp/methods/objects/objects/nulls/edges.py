"""What happens to a simulated object at the boundary of the region."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple

import numpy as np
from scipy import ndimage

from geopp.base import runtime
from geopp.base.arrays import Bools
from geopp.base.errors import GeoppError
from geopp.base.options import Option
from geopp.base.text import quantity
from geopp.methods.objects.objects.geometry import ObjectMap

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

    def described(self, unit: str, *, simulated: bool) -> str:
        """Describe the rule in a sentence or two."""
        moved = _MOVES.get(self.name, "") if simulated else ""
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

    def rule(self, movers: ObjectMap, at_edge: Bools, null: str | None, unit: str) -> EdgeRule:
        """Choose the rule. ``at_edge`` tells which mapped objects reach the boundary."""
        if not len(movers):
            if self.edges is not None or self.guard_width is not None:
                runtime.warn("edges and guard_width have no effect when no object moves.")
            return EdgeRule("none", movers.open_ground)
        cut = int(np.count_nonzero(at_edge[movers.sources] & (movers.sizes > 1)))
        crossing = cut or self.guard_width is not None or null == "toroidal_shift"
        name = self.edges or ("guard" if crossing else "inside")
        if null == "toroidal_shift" and name == "inside":
            raise GeoppError("The toroidal shift wraps objects. Set edges to torus or guard.")
        if name == "torus":
            require_whole_grid(movers, "The torus rule", "Set edges to inside or guard.")
        if name == "guard":
            return self._guard(movers, unit)
        if self.guard_width is not None:
            runtime.warn(f"guard_width has no effect when edges is {name}.")
        if name == "inside" and cut:
            runtime.warn(
                f"{cut:,} of the mapped objects reach the boundary. If it cuts them, keeping the "
                "simulated ones inside biases the test at short distances; the guard rule does not."
            )
        return EdgeRule(name, movers.open_ground)

    def _guard(self, movers: ObjectMap, unit: str) -> EdgeRule:
        grid = movers.grid
        depth = ndimage.distance_transform_edt(np.pad(grid.inside, 1))[1:-1, 1:-1]
        if self.guard_width is None:
            cells = _default_guard(movers, float(np.median(depth[grid.inside])), unit)
        else:
            cells = math.ceil(self.guard_width / grid.size - 1e-3)
        return EdgeRule("guard", movers.open_ground & (depth > cells), cells * grid.size)


def _default_guard(movers: ObjectMap, median_depth: float, unit: str) -> int:
    """Return the width in cells that most objects reach in by, but keep half of the region."""
    reaches, size = np.repeat(movers.extents().max(axis=0) - 1, movers.sizes), movers.grid.size
    wanted = int(np.quantile(reaches, _GUARDED_COVER, method="higher"))
    cells = min(wanted, math.ceil(median_depth) - 1)
    if cells < wanted:
        runtime.warn(
            f"The objects call for a guard zone {quantity(wanted * size, unit)} wide, which would "
            f"take most of the region, so it was set to {quantity(cells * size, unit)}. Some bias "
            "from the edges remains."
        )
    return cells


def require_whole_grid(objects: ObjectMap, what: str, instead: str) -> None:
    """Refuse a method that wraps the grid if the region does not fill it."""
    if not objects.grid.inside.all():
        raise GeoppError(f"{what} needs a rectangular region, and this one is not. {instead}")
