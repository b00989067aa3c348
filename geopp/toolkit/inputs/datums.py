"""Making sure that layers from different systems land in the same place."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from geopp.core.arrays import Floats
from geopp.core.errors import GeoppError
from geopp.toolkit.messages import notice, warn
from geopp.toolkit.mismatches import stop_unless_accepted
from geopp.toolkit.text import listing, number

from .crs import LONLAT, Crs, beyond_degrees, in_space
from .layer import Layer
from .names import DEGREE_PAIRS, bare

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
            notice(f"{way} is of unstated accuracy, usually a few metres at most.")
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
            warn(f"{fact} The result relies on each layer's declaring its true datum.")
        else:
            notice(fact)
    elif accuracy > _TOLERATED * across:
        notice(f"{way} is small, but is accurate only to {number(accuracy)} m.")


def crs_by_own_degrees(layer: Layer, crs: Crs) -> Crs:
    """Return the CRS that a table is to take, unless its own longitudes and latitudes object.

    They may show it to be in UTM. Otherwise the run stops.
    """
    pair, lonlat = _degrees_in(layer)
    rows = np.flatnonzero(np.isfinite(lonlat).all(axis=1) & ~beyond_degrees(lonlat))
    rows = rows[:: len(rows) // 200 + 1]
    if len(np.unique(lonlat[rows], axis=0)) <= len(rows) / 2:  # they place the plot, not its events
        return crs
    xy, lonlat, name = np.asarray(layer.points)[rows, :2], lonlat[rows], layer.name or "points"
    wgs84 = crs.from_proj(LONLAT)
    gap = _gap(crs.transform(xy, wgs84), lonlat)
    if not gap or not _gap(_own_degrees(xy, crs), lonlat):
        return crs
    longitude, latitude = np.median(lonlat, axis=0)
    side = " +south" if latitude < 0 else ""
    # A survey near the edge of a zone may keep to the one beside it.
    for zone in (int((longitude + 180) // 6 + step) % 60 + 1 for step in (0, -1, 1)):
        utm = crs.from_proj(f"+proj=utm +zone={zone}{side} +datum=WGS84")
        if not _gap(utm.transform(xy, wgs84), lonlat):
            notice(f"By its own {listing(pair)}, '{name}' is in {utm.name}.")
            return utm
    stop_unless_accepted(
        "datum",
        f"In {crs.name}, the CRS of the other inputs, the coordinates of '{name}' lie "
        f"{f'{number(gap)} m' if np.isfinite(gap) else 'far'} from its own {listing(pair)}.",
        f"Give their true CRS with crs, or use the degrees (--x {pair[0]} --y {pair[1]}).",
    )
    return crs


def _gap(found: Floats, expected: Floats) -> float:
    """Return the metres by which two sets of degrees differ on the whole; 0 if they agree."""
    known = np.isfinite(found).all(axis=1) & ~beyond_degrees(found)
    if known.mean() < 0.5:
        return np.inf
    offsets = in_space(found[known]) - in_space(expected[known])
    shared = np.median(offsets, axis=0)
    size, scatter = np.linalg.norm(shared), np.median(np.linalg.norm(offsets - shared, axis=1))
    return float(size) if size > 2 * max(AGREEMENT, scatter) else 0.0


def _degrees_in(layer: Layer) -> tuple[list[str], Floats]:
    """Return the columns of longitude and latitude, and their values in rows with a position."""
    names = {bare(name): name for name in layer.columns}
    for pair in ([names[x], names[y]] for x, y in DEGREE_PAIRS if x in names and y in names):
        with suppress(GeoppError):
            lonlat = np.column_stack([layer.numbers(name) for name in pair])
            return pair, np.where(np.isfinite(np.asarray(layer.points)[:, :2]), lonlat, np.nan)
    return [], np.empty((0, 2))


def _own_degrees(xy: Floats, crs: Crs) -> Floats:
    return crs.transform(xy, crs.from_proj(_UNSHIFTED))


def _datum(crs: Crs) -> str:
    found = re.search(r'(?:DATUM|ENSEMBLE)\["([^"]*)".*?ELLIPSOID\["[^"]*",(\d+)', crs.wkt, re.S)
    return f"{found[1].removesuffix(' ensemble')} {found[2]}" if found else crs.wkt


def _is_tied_to_wgs84(crs: Crs) -> bool:
    """Tell whether it states its own shift, or has a modern ellipsoid or a global grid's sphere."""
    return bool(re.search(r'^BOUNDCRS|ELLIPSOID\["[^"]*",(6378137,|[\d.]+,0[,\]])', crs.wkt))
