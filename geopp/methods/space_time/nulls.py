"""The null model of no interaction between space and time."""

from geopp.toolkit.nulls.any_space import MarkShuffling


class TimeShuffling(MarkShuffling):
    """The times, which the events carry as marks, shuffled among the places."""

    name = "time_shuffling"
    description = "independence of place and time"
    question = (
        "Given where and when events happened, is it chance which time went with which place?"
    )
