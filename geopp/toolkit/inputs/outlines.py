"""Polygons from the other forms in which people have the outline of a plot."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from shapely.geometry import LineString, MultiPoint, Polygon, box
from shapely.geometry.base import BaseGeometry
from shapely.ops import linemerge, unary_union

from geopp.core import runtime
from geopp.core.arrays import Floats
from geopp.core.errors import GeoppError
from geopp.core.geometry import shapes
from geopp.core.geometry.region import Region
from geopp.toolkit import limits
from geopp.toolkit.messages import notice, warn
from geopp.toolkit.mismatches import stop_unless_accepted
from geopp.toolkit.text import count, listing

from .layer import Layer
from .names import bare
from .raster import Raster
from .rings import rings_of, with_plot_names
from .units import METRES, coordinate_unit, lengths_in, stated_unit

#: The parameters that take an outline in any form.
OUTLINES = ("region", "exclude", "observed_region")
_LIMITS = [
    ("xmin", "ymin", "xmax", "ymax"),
    ("minx", "miny", "maxx", "maxy"),
    ("left", "bottom", "right", "top"),
    ("west", "south", "east", "north"),
    ("lonmin", "latmin", "lonmax", "latmax"),
    ("minlon", "minlat", "maxlon", "maxlat"),
]
_CENTRE = re.compile(r"(plot)?(centre|center|centro|middle|mitte)(point)?")
#: A walk around a plot ends near its start: within this share of the plot's diagonal.
_WIDEST_GAP = 0.25


def as_outline(source: Layer | Raster, *, unit: str | None = None, by_plot: bool = False) -> Layer:
    """Return polygons as they are, and make them from limits, corners, closed lines or a mask.

    ``unit`` is that of the coordinates. If the run is ``by_plot``, plots may lie in each other.
    """
    if isinstance(source, Raster):
        return _of_mask(source)
    if source.region is not None or not source.kinds:
        return source
    if "polygon" in source.kinds:
        return source.of_kinds(["polygon"])
    if "line" in source.kinds:
        outline = _of_lines(source.of_kinds(["line"]))
    elif columns := limit_columns(list(source.columns)):
        return _of_limits(source, columns)
    else:
        table = _with_corners(source) if source.points is None else source
        if radius := next((name for name in table.columns if bare(name) in ("radius", "r")), None):
            return _of_circles(table, radius, unit)
        outline = _of_corners(table)
    if not by_plot:
        _check_nesting(outline)
    return outline


def limit_columns(names: Sequence[str]) -> list[str]:
    """Return the columns that hold xmin, ymin, xmax and ymax, if there are such."""
    known = {bare(name): name for name in names}
    return next(([known[key] for key in keys] for keys in _LIMITS if set(keys) <= set(known)), [])


def _named(layer: Layer) -> str:
    return f"'{layer.name or 'the outline'}'"


def _of_limits(table: Layer, columns: list[str]) -> Layer:
    bounds = np.column_stack([table.numbers(name) for name in columns])
    for row, (left, bottom, right, top) in enumerate(bounds):
        if not (left < right and bottom < top):
            raise GeoppError(
                f"The limits in {table.row_name(row)} of {_named(table)} enclose nothing. Each of "
                f"{listing(columns)} needs a number, and each minimum must be below its maximum."
            )
    notice(f"{_named(table)} was read as the limits of {count(len(table), 'rectangle')}.")
    boxes = shapes.shape_array(box(*row) for row in bounds)
    return replace(table, points=None, shapes=boxes, unit=stated_unit(table, columns[0]))


def _with_corners(table: Layer) -> Layer:
    """QGIS opens a CSV file as a table without geometry, unless it is told the columns."""
    known = {bare(name): name for name in table.columns}
    for pair in [("x", "y"), ("gx", "gy"), ("easting", "northing"), ("east", "north")]:
        if set(pair) <= set(known):
            return replace(table, points=np.column_stack([table.numbers(known[k]) for k in pair]))
    raise GeoppError(
        f"{_named(table)} holds no outline. A table needs the columns x and y, with a row for each "
        f"corner, or xmin, ymin, xmax and ymax. Its columns are {listing(table.columns)}."
    )


def _of_circles(centres: Layer, radius: str, given: str | None) -> Layer:
    unit = (coordinate_unit(centres) or (None, None))[1]
    if centres.crs is not None and centres.crs.kind == "geographic" and len(centres) > 1:
        raise GeoppError(
            f"The centres in {_named(centres)} are in degrees, in which circles cannot be drawn. "
            "Project them, or buffer them into polygons."
        )
    measure = unit or given or "units"
    if centres.crs is not None:
        length = centres.crs.metres_per_unit
        measure = next((k for k, v in METRES.items() if abs(v / length - 1) < 1e-4), measure)
    radii = lengths_in(replace(centres, plane=replace(centres.plane, unit=measure)), radius)
    xy = np.asarray(centres.points)
    circles = [Region.circle(x, y, r) for (x, y), r in zip(xy[:, :2], radii, strict=True)]
    notice(f"{_named(centres)} was read as {count(len(circles), 'circular plot')}.")
    return replace(
        centres,
        points=None,
        shapes=shapes.shape_array(circle.geometry for circle in circles),
        region=circles[0] if len(circles) == 1 else None,
        unit=unit,
    )


def _without_centres(table: Layer) -> Layer:
    """A plot's centre is often listed with its corners, and would cut a notch out of it."""
    is_centre = np.zeros(len(table), bool)
    for name, values in table.columns.items():
        if values.dtype.kind in "OU":
            is_centre |= [bool(_CENTRE.fullmatch(bare(text))) for text in table.texts(name)]
    if not 0 < is_centre.sum() <= len(table) / 4:
        return table
    notice(f"Left out {count(int(is_centre.sum()), 'centre')} in {_named(table)}.")
    return table.numbered().take(~is_centre)


def _of_corners(table: Layer) -> Layer:
    table = _without_centres(with_plot_names(table))
    xy = np.asarray(table.points)[:, :2]
    if not (known := np.isfinite(xy).all(axis=1)).all():
        raise GeoppError(
            f"The corner in {table.row_name(int(known.argmin()))} of {_named(table)} has no "
            "position. Give it one, or remove it."
        )
    rings = rings_of(table)
    polygons = [_polygon(xy[rows], table, is_alone=len(rings) == 1) for rows in rings]
    notice(
        f"The {count(len(table), 'row')} of {_named(table)} were read as the corners of "
        f"{count(len(rings), 'polygon')}."
    )
    firsts = table.take(np.array([rows[0] for rows in rings]))
    # Only what holds for a whole plot is its attribute; by would take a corner's for the plot's.
    columns = {
        name: firsts.columns[name]
        for name, values in table.columns.items()
        if all(len(set(map(str, values[rows].tolist()))) == 1 for rows in rings)
    }
    unit = (coordinate_unit(table) or (None, None))[1]
    outline = replace(firsts, columns=columns, points=None, unit=unit)
    return _with_holes(outline, polygons)


def _polygon(corners: Floats, table: Layer, *, is_alone: bool) -> Polygon:
    distinct = np.unique(corners, axis=0)
    if len(distinct) == 2 and np.ptp(distinct, axis=0).all():
        notice(f"Two corners in {_named(table)} were taken as opposite ones of a rectangle.")
        return box(*distinct.min(axis=0), *distinct.max(axis=0))
    hull = MultiPoint(distinct).convex_hull
    if not isinstance(hull, Polygon):
        raise GeoppError(
            f"The corners in {_named(table)} enclose no area. An outline needs three or more that "
            "are not in line."
        )
    if (polygon := Polygon(corners)).is_valid:
        middle = shapes.coordinates(hull.centroid)
        if len(distinct) == 5 and np.hypot(*(distinct - middle).T).min() < 0.02 * hull.length:
            stop_unless_accepted(
                "outline",
                f"One of the five corners in {_named(table)} lies in the middle of the others, and "
                "cuts a notch out of the plot.",
                "If it is the centre, remove its row.",
            )
        return polygon
    fault = (
        f"Joined row by row, the {count(len(corners), 'point')} of {_named(table)} make an outline "
        "that crosses itself"
    )
    cure = "List the corners in order around the plot, and tell plots apart by a column named plot."
    rim, near = hull.exterior, 1e-9 * hull.length
    if any(rim.distance(corner) > near for corner in MultiPoint(distinct).geoms):
        raise GeoppError(f"{fault}. {cure} If these are the events, give another file as region.")
    # Corners of a convex plot can be joined in one way only, but six could be those of two plots,
    # and a fifth could be that of the next plot, under a name that was filled down too far.
    if len(distinct) <= (5 if is_alone else 4):
        notice(f"The corners in {_named(table)} were put in order around the plot.")
    else:
        stop_unless_accepted("outline", f"{fault}, though one convex plot has them all.", cure)
    return hull


def _with_holes(outline: Layer, polygons: Sequence[BaseGeometry]) -> Layer:
    """Cut out the rings that are marked as holes, as spatstat and ggplot2 mark them."""
    outline = replace(outline, shapes=shapes.shape_array(polygons))
    is_hole = np.zeros(len(outline), bool)
    for name, words in [("sign", ["-1"]), ("hole", ["true", "1"])]:
        if outline.find(name):
            is_hole |= np.isin(np.char.lower(outline.texts(name)), words)
    holes = [polygon for polygon, hole in zip(polygons, is_hole, strict=True) if hole]
    kept = [
        polygon.difference(unary_union([h for h in holes if h.area < polygon.area]))
        if holes
        else polygon
        for polygon, hole in zip(polygons, is_hole, strict=True)
        if not hole
    ]
    return replace(outline.take(~is_hole), shapes=shapes.shape_array(kept))


def _check_nesting(outline: Layer) -> None:
    valid = sorted((p for p in np.asarray(outline.shapes) if p.is_valid), key=lambda p: -p.area)
    bounds = np.array([polygon.bounds for polygon in valid if polygon.area]).reshape(-1, 4)
    for k, box_of_outer in enumerate(bounds * (1, 1, -1, -1)):
        inner = np.flatnonzero((bounds * (1, 1, -1, -1) > box_of_outer).all(axis=1))
        if any(valid[k].contains(valid[j]) for j in inner):
            stop_unless_accepted(
                "outline",
                f"One outline in {_named(outline)} lies inside another, and is not cut out of it.",
                "If it is a hole, give it as `exclude`; if it is a subplot, name the plots with "
                "`by`.",
            )
            return


def _of_lines(layer: Layer) -> Layer:
    given = [list(shapes.parts(shape, LineString)) for shape in np.asarray(layer.shapes)]
    own = [_closed(lines) if lines else [] for lines in given]
    if all(rings is not None for rings in own):
        rows = [row for row, rings in enumerate(own) for _ in rings or []]
        outline, rings = layer.take(np.array(rows)), [ring for each in own for ring in each or []]
    else:  # such as a line for each side
        rings = _closed([line for lines in given for line in lines]) or []
        outline = replace(layer.take(np.zeros(len(rings), np.intp)), columns={})
    if not rings or any(map(_is_tangled, rings)):
        raise GeoppError(
            f"An outline must hold polygons or closed lines, but a line of {_named(layer)} does "
            "not go once around an area and end near its start. Close it, or leave it out."
        )
    gaps = [_gap(ring) for ring in rings]
    notice(f"{_named(layer)} was read as {count(len(rings), 'closed line')} around a plot.")
    if max(gaps) > 0:
        warn(
            f"A line of {_named(layer)} does not end where it starts. A straight edge closed the "
            f"gap, which is {max(gaps):.1%} of the plot's diagonal."
        )
    return _with_holes(outline, [Polygon(ring) for ring in rings])


def _closed(lines: Sequence[LineString]) -> list[Floats] | None:
    """Make rings of lines that meet end to end, or follow each other as a track's pieces do."""
    paths = [shapes.coordinates(line) for line in lines]
    if all(_gap(path) <= _WIDEST_GAP for path in paths):
        return paths
    merged = list(shapes.paths(linemerge([LineString(path) for path in paths])))
    if merged and all(_gap(path) <= _WIDEST_GAP for path in merged):
        return merged
    whole = np.concatenate(paths)
    steps = [after[0] - before[-1] for before, after in pairwise([*paths, paths[0]])]
    is_near = np.hypot(*np.transpose(steps)).max() <= _WIDEST_GAP * np.hypot(*np.ptp(whole, axis=0))
    return [whole] if len(whole) > 3 and is_near else None


def _is_tangled(ring: Floats) -> bool:
    """A track around a plot may cross itself in small loops; one through the plot makes many."""
    areas = [part.area for part in shapes.parts(shapes.repaired(Polygon(ring)), Polygon)]
    return not areas or max(areas) < 0.8 * sum(areas)


def _gap(path: Floats) -> float:
    """Return the distance between the ends of a line, as a share of its extent's diagonal."""
    length = float(np.hypot(*np.ptp(path, axis=0)))
    return float(np.hypot(*(path[-1] - path[0]))) / length if length and len(path) > 3 else np.inf


def _of_mask(mask: Raster) -> Layer:
    values = mask.values
    inside, rule = ~np.isnan(values), "a value"
    # Among heights or classes, 0 is a value like any other.
    others = len(np.unique(values[inside & (values != 0)]))
    if others == 1 or (not others and inside.all()):
        inside, rule = inside & (values != 0), "a value other than 0"
    if not inside.any():
        raise GeoppError(f"No cell of the mask '{mask.name}' has {rule}. Give the plot's cells 1.")
    changes = np.diff(np.pad(inside, ((0, 0), (1, 1))).astype(np.int8), axis=1)
    (rows, starts), stops = np.nonzero(changes > 0), np.nonzero(changes < 0)[1]
    limits.VERTICES.check(4 * len(rows), "Use a mask with larger cells.")
    # Joined in whole numbers, the runs of cells meet exactly, and straight edges lose their joints.
    runs = runtime.cancellable(map(box, starts, rows, stops, rows + 1))
    cells = unary_union(list(runs)).simplify(0)
    size, corner = np.array([mask.cell_width, mask.cell_height]), np.array([mask.left, mask.bottom])
    notice(
        f"'{mask.name}' was read as a mask: the outline encloses the "
        f"{count(int(inside.sum()), 'cell')} with {rule}."
    )
    shape = shapes.mapped(cells, lambda xy: corner + xy * size)
    return Layer.of_shapes([shape], crs=mask.crs, name=mask.name)
