import numpy as np

from tests.support import column, layer, run


def test_two_patterns_under_local_shifts_vary_in_their_number_of_events():
    trees = layer(np.random.default_rng(1).uniform(0, 100, (120, 2)), kind=["a", "b"] * 60)
    model = {"null": "heterogeneous", "heterogeneous_method": "conditional", "bandwidth": 20}
    given = {"observed": trees, "types": "kind"}
    made = run("simulate", (0, 0, 100, 100), **given, **model, simulations=5, seed=1)
    sizes = np.bincount(column(made, "simulation", "points"))[1:]
    assert len(sizes) == 5 and len(set(sizes)) > 1
    assert len(column(made, "type", "points")) == len(made.tables["points"].points)
