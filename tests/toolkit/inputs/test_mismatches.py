import pytest

from geopp import GeoppError
from geopp.core import runtime
from geopp.toolkit.context import ToolRun
from geopp.toolkit.mismatches import accepting, stop_unless_accepted


def test_a_mismatch_stops_unless_that_one_is_accepted():
    with runtime.running(ToolRun()) as run, accepting(["zones, codes"]):
        stop_unless_accepted("codes", "Five heights are 999.", "Clear them.")
        with pytest.raises(GeoppError, match=r"Half is bare\. Mend it\..*--accept coverage"):
            stop_unless_accepted("coverage", "Half is bare.", "Mend it.")
    assert [message.is_warning for message in run.messages] == [False]


def test_an_unknown_name_is_refused():
    with pytest.raises(GeoppError, match="Did you mean 'coverage'"), accepting("covrage"):
        pass
