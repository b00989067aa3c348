import numpy as np
import pytest

from geopp.core import runtime
from geopp.toolkit.context import ToolRun
from geopp.toolkit.inputs.codes import codes_in, without_codes
from geopp.toolkit.mismatches import MismatchError, accepting

RNG = np.random.default_rng(1)
HEIGHTS = RNG.normal(18, 4, 200).round(1)
DIAMETERS_MM = np.append(10 + RNG.exponential(120, 2000).round(), 1500)
ELEVATIONS = RNG.uniform(480, 530, 400)


@pytest.mark.parametrize("kind", [np.float32, float])
@pytest.mark.parametrize(
    "code", [-9999, -999, -99, -99.9, 999, 999.9, 9999, -32768, 65535, -3.4028235e38, 9.96921e36]
)
def test_a_sure_code_is_missing(code, kind):
    values = np.append(HEIGHTS, [code, np.nan]).astype(kind)
    with runtime.running(ToolRun()) as run:
        clean = without_codes(values, "'height'")
    np.testing.assert_array_equal(clean, np.append(values[:-2], [np.nan, np.nan]))
    assert "(1 time)" in run.messages[0].text


@pytest.mark.parametrize(
    ("values", "found"),
    [
        ([*DIAMETERS_MM, -99, -9999], {-99: True, -9999: True}),
        ([*DIAMETERS_MM, -1], {-1: False}),
        ([*RNG.uniform(0, 360, 50), 999], {999: True}),
        ([*ELEVATIONS, 0], {0: False}),
        ([*np.linspace(10, 60, 200), 0, 0, 0], {0: False}),
        ([*ELEVATIONS, -9998], {-9998: True}),
        ([*HEIGHTS, 888], {888: False}),
        ([*HEIGHTS, 99, 99, 99], {99: False}),
        ([0, 1, 1, -9999], {-9999: True}),
        ([1, 2, 3, 255], {255: False}),
        ([*DIAMETERS_MM, 999, 999, 999], {}),
        ([*ELEVATIONS + 467, 999], {}),
        ([*RNG.poisson(6, 300), 0], {}),
        ([*RNG.uniform(2, 35, 5000), *[0] * 3000], {}),
        ([*RNG.normal(0, 1, 300).round(1), -1, 0], {}),
        ([*range(0, 100, 5), 99, 99, 99], {}),
        ([0, 11, 22, 41], {}),
        ([0, 255], {}),
        ([-1, 0, 1], {}),
        ([], {}),
    ],
)
def test_only_what_stands_apart_is_a_code(values, found):
    assert codes_in(np.array(values, float)) == found


def test_a_doubtful_code_stops_and_accepting_it_lets_no_sure_one_in():
    values = np.append(ELEVATIONS, [0, -9999])
    with pytest.raises(MismatchError, match=r"holds 0 \(1 time\)"):
        without_codes(values, "'z'")
    with accepting("codes"):
        np.testing.assert_array_equal(without_codes(values, "'z'")[-2:], [0, np.nan])
