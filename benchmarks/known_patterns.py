"""Simulated patterns of known kind, made without geopp's null models, to try ``explore`` on."""

import numpy as np
from numpy.typing import NDArray

SIDE = 100.0
#: The kind of pattern, and the reading that is right for it.
READINGS = {
    "random": "random",
    "hard core": "hard_core",
    "Thomas": "clustered",
    "gradient": "gradient",
    "gap": "gap",
}


def known_pattern(kind: str, seed: int) -> NDArray[np.float64]:
    """Draw 150 to 500 events in a square, with a strength and a direction that vary by seed."""
    rng = np.random.default_rng([seed, list(READINGS).index(kind)])
    n = int(rng.integers(150, 500))
    xy = rng.uniform(0, SIDE, (40 * n, 2))
    if kind == "hard core":
        core, kept = rng.uniform(0.3, 0.65) * SIDE / n**0.5, xy[:1]
        for point in xy[1:]:
            if len(kept) < n and np.hypot(*(kept - point).T).min() >= core:
                kept = np.vstack([kept, point])
        xy = kept
    elif kind == "Thomas":
        parents = rng.uniform(-20, SIDE + 20, (int(1.96 * rng.uniform(15, 50)), 2))
        xy = rng.normal(rng.choice(parents, 40 * n), rng.uniform(1.5, 4))
        xy = xy[np.all((xy >= 0) & (xy <= SIDE), axis=1)]
    elif kind == "gradient":
        angle = rng.uniform(0, 2 * np.pi)
        along = xy @ (np.cos(angle), np.sin(angle))
        along = (along - along.min()) / np.ptp(along)
        xy = xy[rng.random(len(xy)) < (along if seed % 2 else np.exp(-rng.uniform(2, 4) * along))]
    elif kind == "gap":
        xy = xy[np.hypot(*(xy - rng.uniform(30, 70, 2)).T) > rng.uniform(18, 28)]
    return xy[:n]
