"""Holding all the groups of a run to the limits of one run."""

from collections import Counter
from collections.abc import Iterable, Iterator

from geopp.toolkit import limits
from geopp.toolkit.inputs.layer import Layer

from .splitting import Group
from .tables import GroupResult

#: So many groups are enough to project the size of the rest.
_SAMPLE = 10
_CURE = "Lower `simulations`, `r_max` or `steps`, or split the input into runs of fewer groups."


def check_simulations(groups: list[Group], simulations: int) -> None:
    """Refuse too many simulations in all, before any group is analysed."""
    cure = f"It has {len(groups):,} groups. Lower `simulations`, or check `by`."
    limits.GROUP_SIMULATIONS.check(len(groups) * simulations, cure)


def within_limits(results: Iterable[GroupResult], groups: list[Group]) -> Iterator[GroupResult]:
    """Pass the results on, and refuse the run as soon as they show that it is too large."""
    events = [sum(map(len, group.rows.values())) + 1 for group in groups]
    used: Counter[limits.Limit] = Counter()
    seen, everything = 0, sum(events)
    for done, each in enumerate(results, start=1):
        used.update(each.sizes)
        tables = each.result.tables.values() if each.result else ()
        used[limits.GROUP_ROWS] += sum(len(t) for t in tables if isinstance(t, Layer))
        seen += events[done - 1]
        # The lesser projection, so that a few large groups at the start do not refuse the run.
        factor = min(len(groups) / done, everything / seen) if done >= _SAMPLE else 1
        for limit, size in used.items():
            limit.check(size * factor, f"That is for all {len(groups):,} groups. {_CURE}")
        yield each
