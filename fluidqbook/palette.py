"""The book's one palette, and its Matplotlib style.

Vermilion, blue and grey always mean up, down and zero-rate phases. Everything else takes its
colour from `SERIES`. The hues are Okabe and Ito's, which stay distinct under colour blindness.
"""

from contextlib import AbstractContextManager
from typing import Any

import matplotlib as mpl

from fluidq.plotting import DOWN, UP, ZERO, phase_colours

__all__ = [
    "DOWN",
    "FAINT",
    "GOLD",
    "GREEN",
    "INK",
    "MAGNITUDES",
    "METHODS",
    "PURPLE",
    "SERIES",
    "SKY",
    "STYLE",
    "UP",
    "ZERO",
    "phase_colours",
    "style",
    "use_style",
]

INK = "#222222"
FAINT = "#DDDDDD"  # Any paler, and at half strength an explorer's palette merges it with white.
GREEN = "#009E73"
PURPLE = "#CC79A7"
GOLD = "#E69F00"
SKY = "#56B4E9"
SERIES = (INK, GREEN, PURPLE, GOLD, SKY)

#: The colour map for magnitudes. It darkens steadily, so it also reads in grey.
MAGNITUDES = mpl.colors.LinearSegmentedColormap.from_list(
    "magnitudes", ["#F3F0B5", "#8CCB8F", GREEN, "#0A6557", "#123B3A"]
)

#: Line styles for the algorithms that the book compares: `ax.plot(x, y, **METHODS[name])`.
METHODS: dict[str, dict[str, Any]] = {
    "GLX-SDA": {"color": PURPLE, "marker": "s", "linestyle": "--", "label": "GLX-SDA"},
    "XXL-SDA": {"color": GOLD, "marker": "^", "linestyle": "-.", "label": "XXL-SDA"},
    "accurate SDA": {"color": GREEN, "marker": "o", "linestyle": "-", "label": "accurate SDA"},
}

# The background is opaque, so that a figure stays legible on a dark page.
STYLE: dict[Any, Any] = {
    "figure.figsize": (6.4, 3.6),
    "figure.dpi": 100,
    "figure.facecolor": "white",
    "figure.constrained_layout.use": True,
    "font.size": 10,
    "text.color": INK,
    "axes.facecolor": "white",
    "axes.edgecolor": ZERO,
    "axes.labelcolor": INK,
    "axes.titlesize": "medium",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": mpl.rcsetup.cycler(color=SERIES),
    "grid.color": FAINT,
    "grid.linewidth": 0.6,
    "xtick.color": ZERO,
    "ytick.color": ZERO,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "lines.linewidth": 1.8,
    "lines.markersize": 5,
    "legend.fontsize": "small",
    "legend.edgecolor": "none",
    "legend.framealpha": 0.85,
}


def style() -> AbstractContextManager[None]:
    """A context in which figures have the book's style."""
    return mpl.rc_context(STYLE)


def use_style() -> None:
    """Give every later figure the book's style, as a notebook does in its first cell."""
    mpl.rcParams.update(STYLE)
