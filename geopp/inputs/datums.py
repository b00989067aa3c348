"""Making sure that layers from different systems land in the same place."""

import re
from collections.abc import Sequence

import numpy as np

from geopp.base import runtime
from geopp.base.arrays import Floats
from geopp.base.errors import GeoppError
from geopp.base.mismatches import stop_unless_accepted
from geopp.base.text import number

from .crs import LONLAT, Crs, in_space
from .layer import Layer
from .names import bare

#: PROJ knows no shift to this made-up datum, so it yields a system's own longitude and latitude.
_UNSHIFTED = "+proj=longlat +a=6378000 +b=6357000 +no_defs"
#: The metres within which the datums of the satellite age agree, such as NAD83 and WGS 84.
AGREEMENT = 3.0
#: The share of a site's diagonal by which its layers may be out of register.
_TOLERATED = 0.02


def check_shifts(systems: Sequence[Crs], plane: Crs, lonlat: Floats, across: float) -> None:
    """Report each shift of datum on the way to the plane, and stop at one that is unreliable.

    ``lonlat`` is the site's centre in WGS 84, and ``across`` its diagonal in metres.
    """
    by_datum = {_datum(crs): crs for crs in systems}
    if len(by_datum) < 2:  # whatever the shift is, all layers share it
        return
    for datum, crs in by_datum.items():
        if datum != _datum(plane):
            _check_shift(crs, plane, lonlat, across)


def _check_shift(source: Crs, target: Crs, lonlat: Floats, across: float) -> None:
    xy = source.from_proj(LONLAT).transform(lonlat, source)
    before, after = _own_degrees(xy, source), _own_degrees(source.transform(xy, target), target)
    size = float(np.linalg.norm(in_space(before) - in_space(after)))
    accuracy = source.accuracy_to(target, lonlat[0])
    way = f"The shift of datum from {source.name} to {target.name}"
    cure = (
        "PROJ may lack the grid for this datum: install it (projsync), or convert the layers to "
        "one CRS by a transformation that you trust."
    )
    if accuracy is None:
        if all(_is_tied_to_wgs84(crs) for crs in (source, target)):
            runtime.notice(f"{way} is of unstated accuracy, usually a few metres at most.")
        else:
            fault = f"{way} is of unknown accuracy, so the layers may lie 100 m or more apart."
            stop_unless_accepted("datum", fault, cure)
    elif size > AGREEMENT:
        fact = (
            f"{way} is {number(size)} m, and is accurate to {number(accuracy)} m, on a site "
            f"{number(across)} m across."
        )
        if accuracy > _TOLERATED * across:
            stop_unless_accepted("datum", fact, f"That is too rough for so small a site. {cure}")
        elif size > _TOLERATED * across:
            runtime.warn(f"{fact} The result relies on each layer's declaring its true datum.")
        else:
            runtime.notice(fact)
    elif accuracy > _TOLERATED * across:
        runtime.notice(f"{way} is small, but is accurate only to {number(accuracy)} m.")


def check_against_degrees(layer: Layer, crs: Crs) -> None:
    """Stop if a table's own longitudes and latitudes contradict the CRS that it is to take."""
    lonlat = _degrees_in(layer)
    if lonlat is None or layer.points is None or crs.kind != "projected":
        return
    rows = np.flatnonzero(np.isfinite(lonlat + layer.points[:, :2]).all(axis=1))
    rows = rows[:: len(rows) // 200 + 1]
    if len(np.unique(lonlat[rows], axis=0)) <= len(rows) / 2:  # they place the plot, not its events
        return
    xy, gaps = layer.points[rows, :2], []
    for degrees in (crs.transform(xy, crs.from_proj(LONLAT)), _own_degrees(xy, crs)):
        if not np.isfinite(degrees).all():
            return
        offsets = in_space(degrees) - in_space(lonlat[rows])
        shared = np.median(offsets, axis=0)
        scatter = np.median(np.linalg.norm(offsets - shared, axis=1))
        gaps.append(float(np.linalg.norm(shared)))
        if gaps[-1] <= 3 * max(AGREEMENT, scatter):
            return
    stop_unless_accepted(
        "datum",
        f"'{layer.name or 'points'}' has no CRS. In that of the other layers, {crs.name}, its "
        f"positions lie {number(gaps[0])} m from its own longitudes and latitudes.",
        "Name the columns of degrees with x and y (--x, --y), or give its true CRS (crs).",
    )


def _degrees_in(layer: Layer) -> Floats | None:
    names = [
        next((name for name in layer.columns if re.fullmatch(spelling, bare(name))), "")
        for spelling in ("(decimal)?(longitude|long?|lng)", "(decimal)?(latitude|lat)")
    ]
    try:
        return np.column_stack([layer.numbers(name) for name in names]) if all(names) else None
    except GeoppError:
        return None


def _own_degrees(xy: Floats, crs: Crs) -> Floats:
    return crs.transform(xy, crs.from_proj(_UNSHIFTED))


def _datum(crs: Crs) -> str:
    found = re.search(r'(?:DATUM|ENSEMBLE)\["([^"]*)".*?ELLIPSOID\["[^"]*",(\d+)', crs.wkt, re.S)
    return f"{found[1].removesuffix(' ensemble')} {found[2]}" if found else crs.wkt


def _is_tied_to_wgs84(crs: Crs) -> bool:
    """Tell whether it states its own shift, or has a modern ellipsoid or a global grid's sphere."""
    return bool(re.search(r'^BOUNDCRS|ELLIPSOID\["[^"]*",(6378137,|[\d.]+,0[,\]])', crs.wkt))
