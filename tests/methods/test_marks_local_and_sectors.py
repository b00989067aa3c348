"""What the tests of marks, local L and K by sector have in common."""

import numpy as np
import pytest

from tests.methods.second_order_support import BOX, UTM, clumps
from tests.support import column, layer, plausible_false_alarms, run

SETTINGS = {
    "marks": {"marks": "size"},
    "local_ripley": {"cell_size": 1},
    "directional": {"sectors": 2},
}


@pytest.mark.parametrize("tool", SETTINGS)
def test_row_order_and_a_move_to_utm_change_nothing(tool):
    rng = np.random.default_rng(1)
    xy, size, order = rng.integers(0, 31, (200, 2)) / 10, rng.gamma(2, 5, 200), rng.permutation(200)
    plain, moved = (
        run(
            tool,
            layer(xy[rows] + at, size=size[rows]),
            (*at, *(at + 3)),
            radii=[0.2, 0.5],
            simulations=19,
            seed=1,
            **SETTINGS[tool],
        )
        for rows, at in [(slice(None), 0 * UTM), (order, UTM)]
    )
    assert plain.summary["p_value"] == moved.summary["p_value"]
    for table in {"curve", "ranked", "curves", "contrasts", "directions"} & set(plain.tables):
        for name in ("observed", "expected"):
            np.testing.assert_allclose(
                column(moved, name, table), column(plain, name, table), rtol=1e-5, atol=1e-6
            )


def test_shuffled_marks_raise_false_alarms_at_the_stated_rate():
    settings = {"radii": [1, 2], "simulations": 9, "alpha": 0.2, "workers": 1}
    alarms = 0
    for seed in range(80):
        xy = clumps(seed, 0.3, 20)
        trees = layer(xy, size=np.random.default_rng(1000 + seed).gamma(2, 5, len(xy)))
        outcome = run("marks", trees, BOX, marks="size", seed=seed, **settings)
        alarms += outcome.summary["p_value"] <= 0.2
    assert plausible_false_alarms(alarms, 80, 0.2)
