"""Draw circumcircle.png, which shows three circles in a simulated pattern."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Annulus, Circle

import geopp

rng = np.random.default_rng(4)
xy = rng.random((260, 2)) * (120, 45)
xy = xy[np.hypot(*(xy - (21, 22)).T) > 12]
xy = np.vstack([xy, geopp.Region.circle(99, 22, 11).sample(45, rng)])
result = geopp.circumcircle(
    xy, (0, 0, 120, 45), r_max=14, max_circles=0, simulations=0, list_circles=True
)
circles = result["circles"]
middle = circles[
    (np.hypot(circles.geometry.x - 60, circles.geometry.y - 22) < 3) & (circles.r > 11)
]
shown = [
    ("A gap", "#0072B2", circles.loc[circles.contrast.idxmin()]),
    ("Neither", "#6B6B6B", middle.loc[middle.contrast.abs().idxmin()]),
    ("A patch", "#D55E00", circles.loc[circles.contrast.idxmax()]),
]

figure = Figure(figsize=(7, 3.3), layout="constrained")
axes = figure.subplots()
axes.scatter(*xy.T, s=6, color="#1A1A1A", linewidths=0, zorder=3)
for name, colour, one in shown:
    centre, outer = (one.geometry.x, one.geometry.y), np.sqrt(2) * one.r
    axes.add_patch(Annulus(centre, outer, outer - one.r, color=colour, alpha=0.15, linewidth=0))
    axes.add_patch(Circle(centre, one.r, fill=False, color=colour, linewidth=1.3))
    trio = xy[[one.event_1, one.event_2, one.event_3]]
    axes.scatter(*trio.T, s=34, facecolor="white", edgecolor=colour, linewidths=1.5, zorder=4)
    words = (
        f"{name}: Z = {one.contrast:.1f}\n{one.events} in the circle, {one.ring_events} in the "
        f"ring,\n{one.expected:.0f} expected in each"
    )
    axes.text(centre[0], -2, words.replace("-", "−"), ha="center", va="top", color=colour, size=9)
axes.set(xlim=(0, 120), ylim=(0, 45), xticks=[], yticks=[], aspect="equal")
figure.savefig(Path(__file__).with_suffix(".png"), dpi=110)
