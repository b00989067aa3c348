"""The parameters that say how to read files."""

from dataclasses import dataclass
from typing import Annotated, Literal

from geopp.toolkit.options import Option


@dataclass(frozen=True)
class ReadingOptions:
    """Every tool has these outside QGIS."""

    where: Annotated[
        str | None,
        Option(
            "Filter",
            "A condition on the main input's attributes, such as species = 'oak' AND dbh > 10.",
        ),
    ] = None
    x: Annotated[
        str | None,
        Option(
            "x column",
            "The column of x coordinates in tables, if its name is unusual; or its number. For "
            "polar positions, the distance.",
        ),
    ] = None
    y: Annotated[
        str | None,
        Option(
            "y column",
            "The column of y coordinates in tables, if its name is unusual; or its number. For "
            "polar positions, the azimuth.",
        ),
    ] = None
    crs: Annotated[
        str | None,
        Option(
            "CRS",
            "The CRS that the main input is in, such as EPSG:32632, or 'none' for plot "
            "coordinates. It replaces the one declared.",
        ),
    ] = None
    encoding: Annotated[
        str | None,
        Option("Encoding", "The encoding of a file that does not mark its own, such as cp1250."),
    ] = None
    decimal: Annotated[
        Literal["point", "comma"] | None,
        Option("Decimal mark", "The decimal mark of a table in which it is ambiguous."),
    ] = None
    date_order: Annotated[
        Literal["day_first", "month_first", "year_first"] | None,
        Option(
            "Order of day and month",
            "How where reads dates such as 01/02/2024, if no other date settles it.",
        ),
    ] = None
    origin: Annotated[
        str | None,
        Option(
            "Origin",
            "For positions by distance and azimuth: the station, as x,y or as the two columns "
            "that hold it. With quadrat_size: the plot's south-west corner, by default 0,0.",
        ),
    ] = None
    quadrat_size: Annotated[
        float | None,
        Option(
            "Quadrat size",
            "For positions by quadrat and local coordinates: the side of a quadrat, in their unit.",
            above=0,
        ),
    ] = None
    quadrat: Annotated[
        str | None,
        Option(
            "Quadrat column",
            "The column of codes such as 0405 or D5, column first and then row, if its name is "
            "unusual; or two columns, such as col,row.",
        ),
    ] = None
    quadrat_start: Annotated[
        int | None,
        Option(
            "First quadrat number",
            "The number of the westmost column and the southmost row of quadrats. By default 0 "
            "if any quadrat has a 0, and else 1.",
            at_least=0,
        ),
    ] = None
