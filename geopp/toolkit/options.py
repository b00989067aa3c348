"""What a declaration says about a parameter beyond its type and default."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from geopp.core.markup import Marked

Geometry = Literal["point", "line", "polygon", "table"]
#: Holds if any named parameter has one of the choices listed, or is given (True) or not (False).
#: The name "case" stands for "one pattern", "two patterns", "many types" or "marks".
#: Among choices, None stands for a parameter that is left out.
Condition = Mapping[str, Collection[str | None] | bool]


@dataclass(frozen=True, eq=False)
class Option:
    """Metadata for ``Annotated[type, Option(...)]``, from which front ends build controls.

    The type gives the control: ``bool``, ``int``, ``float``, ``str``, a ``Literal`` of choices,
    ``Sequence[float]``, ``Sequence[str]``, ``Layer`` or ``Raster``. Adding ``| None`` makes it
    optional, and adding a ``Callable`` lets Python users pass their own function. Adding
    ``RasterFile`` to ``Raster`` leaves a file unread until the tool asks for a window.
    ``Mapping[str, Layer | Raster]`` is a list of layers, which arrive by name.
    """

    label: str
    help: str
    #: Plain words for each value of a ``Literal``, in the order shown. Neither may change later.
    choices: Mapping[str, str] = field(default_factory=dict)
    #: The geometries that a layer may hold; "table" allows one with none.
    geometry: tuple[Geometry, ...] = ()
    #: Whether ``by`` leaves each plot the layer's points outside it too.
    keep_outside: bool = False
    #: The layer parameter whose attribute this names.
    attribute_of: str | None = None
    #: Whether that attribute must hold numbers.
    numeric: bool = False
    #: Whether the value is a length in the unit of the analysis.
    distance: bool = False
    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None
    #: Rarely needed, so folded away in dialogs.
    advanced: bool = False
    #: The parameter that names the attribute whose values these are, such as species; or
    #: the list of layers whose names they are.
    values_of: str | None = None
    #: The panel shows the row only ``when`` one holds, and never if ``unless`` does. A part that
    #: a tool cannot meet is ignored there, so tools can share an option.
    when: Condition = field(default_factory=dict)
    unless: Condition = field(default_factory=dict)
    #: For a null model: the choices that suit each case, the default first.
    suited: Mapping[Any, Sequence[str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "help", Marked(self.help))


def in_order(words: Mapping[str, str], first: str) -> dict[str, str]:
    """Put the choices that ``first`` lists, with spaces between them, before the others.

    >>> list(in_order({"a": "", "b": "", "c": ""}, "c a"))
    ['c', 'a', 'b']
    """
    return {key: words[key] for key in [*first.split(), *words]}
