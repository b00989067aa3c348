"""Splitting a tool's inputs by the attributes of its plots and of its events."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from shapely.ops import unary_union

from ...base import runtime
from ...base.arrays import Bools, Ints
from ...base.errors import GeoppError
from ...base.text import count, listing, suggestion
from ...inputs.layer import Layer
from ...inputs.two_types import known_types
from ...space.pattern import encoded
from ...space.region import Region

#: Stands for each polygon of the region, where no attribute tells them apart.
EACH_POLYGON, _POLYGON_NUMBER = "region", "plot"


class Group(NamedTuple):
    """One plot, one value, or one value in one plot."""

    #: Its value of each attribute.
    key: dict[str, str]
    #: Its rows in each layer that is split.
    rows: dict[str, Ints]

    @property
    def label(self) -> str:
        """Its name in messages and figures."""
        return ", ".join(f"{name} {value}" for name, value in self.key.items())


@dataclass(frozen=True)
class Splitter:
    """Finds the groups. An attribute splits every layer that has it; plots also split points by
    place.
    """

    layers: Mapping[str, Layer]
    main: str
    #: The attributes asked for, as the layers spell them.
    names: tuple[str, ...]
    #: Those that belong to the region.
    of_plots: tuple[str, ...]
    #: Whether a plot's points include those around it, for a buffer correction.
    keep_outside: bool

    @classmethod
    def of(cls, values: Mapping[str, Any], main: str) -> "Splitter":
        """Look up the names in ``by``, in the region first."""
        layers = {name: value for name, value in values.items() if isinstance(value, Layer)}
        owners = [layers[name] for name in dict.fromkeys(["region", main]) if name in layers]
        known = [name for layer in owners for name in layer.columns]
        names, of_plots = [], []
        for name in dict.fromkeys(known_types(values["by"], known)):
            if name == EACH_POLYGON and name not in known and "region" in layers:
                name = (
                    _POLYGON_NUMBER
                    if not any(layer.find(_POLYGON_NUMBER) for layer in layers.values())
                    else EACH_POLYGON
                )
                owners[0] = layers["region"] = layers["region"].with_columns(
                    {name: np.arange(1, len(layers["region"]) + 1)}
                )
            owner = next((layer for layer in owners if layer.find(name)), None)
            if owner is None:
                raise GeoppError(
                    f"by names '{name}', which is no attribute of the {main} or the "
                    f"region.{suggestion(name, known)} The attributes are: {listing(known)}. "
                    f"by='{EACH_POLYGON}' takes each polygon of the region."
                )
            names.append(str(owner.find(name)))
            of_plots += names[-1:] if owner is layers.get("region") else []
        return cls(
            layers, main, tuple(names), tuple(of_plots), values.get("correction") == "buffer"
        )

    def groups(self, names: Sequence[str]) -> list[Group]:
        """Split by some of the attributes, the plots' first."""
        groups = [Group({}, {name: np.arange(len(layer)) for name, layer in self.layers.items()})]
        for name in self.of_plots:
            groups = self._split(groups, name, "region")
        if self.of_plots and not self.keep_outside:
            groups = self._by_place(groups)
        for name in names:
            if name not in self.of_plots:
                groups = self._split(groups, name, self.main)
        if not groups:
            raise GeoppError(
                f"No feature has a value of {listing(names)}. Choose another attribute for by."
            )
        return [
            group._replace(key={name: group.key[name] for name in self.names if name in group.key})
            for group in groups
        ]

    def layers_of(self, group: Group) -> dict[str, Layer]:
        """Return a group's share of each layer."""
        parts = {name: _part(self.layers[name], rows) for name, rows in group.rows.items()}
        if "region" not in parts and self.main in parts:
            parts[self.main] = replace(parts[self.main], whole=self.layers[self.main])
        return parts

    def _split(self, groups: list[Group], name: str, owner: str) -> list[Group]:
        texts = {key: layer.texts(name) for key, layer in self.layers.items() if layer.find(name)}
        if owner == "region" and not _overlap(self.layers[owner]):
            # Position then tells the plots apart, and the trees' "id" need not be the plots' "id".
            texts = {owner: texts[owner]}
        labels = [label for label in encoded(texts[owner])[0] if label]
        if missing := int(np.count_nonzero(texts[owner] == "")):
            runtime.warn(
                f"Left out {count(missing, 'row')} of the {owner} with no value of '{name}'."
            )
        # Where no value is shared, the attribute only happens to have the same name.
        texts = {key: values for key, values in texts.items() if np.isin(values, labels).any()}
        for key in texts.keys() - {owner}:
            runtime.notice(f"{key} also has the attribute '{name}', so it was split by it too.")
        return [part for group in groups for part in _parts(group, name, labels, texts, owner)]

    def _by_place(self, groups: list[Group]) -> list[Group]:
        """Keep in each plot the points that lie in it."""
        plots = self.layers["region"]
        for name, layer in self.layers.items():
            if layer.points is None or plots.shapes is None:
                continue
            xy, used = np.array(layer.points[:, :2], order="F"), np.zeros(len(layer), bool)
            for group in groups:
                runtime.check_cancelled()
                rows = group.rows[name]
                group.rows[name] = rows[
                    _within(
                        _part(plots, group.rows["region"]), xy if len(rows) == len(xy) else xy[rows]
                    )
                ]
                used[group.rows[name]] = True
            if lost := int(np.count_nonzero(~used)):
                runtime.warn(
                    f"Left out {count(lost, 'row')} of the {name} that belong to no plot or have "
                    "no position."
                )
        return groups


def _parts(
    group: Group, name: str, labels: list[str], texts: Mapping[str, Any], owner: str
) -> Iterator[Group]:
    own = {key: values[group.rows[key]] for key, values in texts.items()}
    present = set(own[owner].tolist())
    for label in (label for label in labels if label in present):
        rows = {key: group.rows[key][values == label] for key, values in own.items()}
        yield Group(group.key | {name: label}, group.rows | rows)


def _part(layer: Layer, rows: Ints) -> Layer:
    return layer if len(rows) == len(layer) else layer.take(rows)


def _within(plot: Layer, xy: Any) -> Bools:
    slack, inside = plot.plane.slack, np.zeros(len(xy), bool)
    try:
        with runtime.muted():
            region = plot.region or Region(*([] if plot.shapes is None else plot.shapes))
    except GeoppError:  # the plot's own run will say what is wrong with it
        return inside
    (left, bottom, right, top), margin = region.bounds, slack + region._tolerance
    x, y = xy[:, 0], xy[:, 1]
    near = np.flatnonzero(
        (x >= left - margin) & (x <= right + margin) & (y >= bottom - margin) & (y <= top + margin)
    )
    inside[near] = region.contains(xy[near])
    if slack:
        inside[near] |= region.boundary_distance(xy[near], 2 * slack) <= slack
    return inside


def _overlap(plots: Layer) -> bool:
    """Tell whether plots cover each other, as when each has its own origin."""
    shapes = (
        [] if plots.shapes is None else [s for s in plots.shapes if s is not None and s.is_valid]
    )
    return sum(shape.area for shape in shapes) > 1.01 * unary_union(shapes).area


def outline_of(plot: Layer | None) -> Any:
    """Return a plot's polygons as one shape; None if there are none."""
    shapes = (
        []
        if plot is None or plot.shapes is None
        else [s for s in plot.shapes if s is not None and s.is_valid]
    )
    return unary_union(shapes) if shapes else None
