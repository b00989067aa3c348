"""The declarations of the layers of ``neighbourhood``."""

from geopp.toolkit.reporting.fields import REASON, Field
from geopp.toolkit.reporting.outputs import Output, Style

_ID = {"plant_id": Field("Plant", "Its value of ids, or else its row, counted from 1.")}
_CELL_AT_EDGE = {
    "cell_at_edge": Field("Cell at the edge", "Whether a plant outside could change its cell.")
}
EVENTS = Output(
    "events",
    "Plants with their neighbourhoods",
    "point",
    Style("sequential", "n_neighbours"),
    columns={
        **_ID,
        "n_neighbours": Field("Neighbours", "The number of other plants within r_max."),
        "n_conspecific": Field("Conspecific neighbours", "Those of its own type."),
        "n_larger": Field("Larger neighbours", "Those that are larger than it."),
        "basal_area": Field(
            "Basal area", "Of the neighbours within r_max, in the summary's basal_area_unit."
        ),
        "basal_area_conspecific": Field("Conspecific basal area", "Of those of its own type."),
        "basal_area_larger": Field("Basal area of larger neighbours", "Of those larger than it."),
        "hegyi": Field(
            "Hegyi's index", "The sum of each neighbour's size over its own and the distance."
        ),
        "n_same_position": Field("Stems at its position", "The neighbours at a distance of 0."),
        "n_incomplete": Field("Incomplete neighbours", "The neighbours that lack a type or size."),
        "nearest_distance": Field("Nearest neighbour", "The distance to it.", "length"),
        "nearest_id": Field("Nearest plant", "The plant_id of the nearest neighbour."),
        "nearest_type": Field("Nearest type", "The type of the nearest neighbour."),
        "nearest_tied": Field("Nearest is tied", "Whether another neighbour is just as near."),
        "mingling": Field("Mingling", "The share of the k nearest that are of another type."),
        "dominance": Field("Dominance", "The share of the k nearest that are smaller."),
        "differentiation": Field(
            "Differentiation", "The mean of 1 − smaller/larger size over the k nearest."
        ),
        "uniform_angle": Field(
            "Uniform angle index", "0 if the k nearest surround it evenly, and high if to one side."
        ),
        "second_distance": Field(
            "Nearest of the second layer", "The distance to the nearest of second_points.", "length"
        ),
        "second_id": Field("Its id", "That point's value of ids, or else its row, counted from 1."),
        "second_type": Field("Its type", "That point's type, if the second layer has types."),
        "second_tied": Field("It is tied", "Whether another of second_points is just as near."),
        "n_second": Field("Neighbours in the second layer", "Their number within r_max."),
        "cell_area": Field("Cell area", "Of its Voronoi cell; stems share theirs equally.", "area"),
        "edge_distance": Field("Distance to the edge", "Of the region, holes included.", "length"),
        "inside_share": Field("Share inside", "Of the disc of radius r_max, in the region."),
        "disc_at_edge": Field("Disc at the edge", "Whether that disc crosses the edge."),
        "nearest_at_edge": Field(
            "Nearest at the edge", "Whether the edge is nearer than the nearest neighbour."
        ),
        "structure_at_edge": Field(
            "Structure at the edge", "Whether the edge is nearer than the last of the k nearest."
        ),
        "second_at_edge": Field(
            "Second layer at the edge", "Whether the edge is nearer than any of second_points."
        ),
        **_CELL_AT_EDGE,
        **REASON,
    },
    has_more_columns=True,
)
CELLS = Output(
    "cells",
    "Voronoi cells",
    "polygon",
    Style("sequential", "cell_area"),
    columns={
        **_ID,
        "n_stems": Field("Stems", "The number at this position; plant_id names the first."),
        "cell_area": Field("Cell area", "The area of the cell within the region.", "area"),
        **_CELL_AT_EDGE,
    },
    is_shown=False,
)
