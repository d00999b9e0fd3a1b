"""A model's losses beside those of a trace."""

from dataclasses import dataclass
from decimal import ROUND_DOWN, Context
from typing import TYPE_CHECKING, Any

import numpy as np

from fluidq import inputs
from fluidq.arrays import Array, Indices
from fluidq.errors import ModelError
from fluidq.storage import Stored
from fluidq.traces.path import count_spells, run
from fluidq.traces.swings import Swings
from fluidq.traces.trace import Trace, checked_trace

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ENOUGH = 20  # With fewer overflows than this, a replay tells little about the loss rate.


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(Stored):
    """The loss rates of a model and of a replay, buffer by buffer. It shows itself as a table.

    Attributes
    ----------
    buffers : ndarray
        The buffers, in increasing order.
    model : ndarray
        The model's loss rate with each. Likewise `replay`.
    overflows : ndarray of int
        The replay's spells of loss with each buffer.
    swings : ndarray of int
        How often the replay went all the way from empty to full. Overflows come in clusters,
        and this counts the clusters.
    reach : float
        Where the data ends, just below the largest buffer that overflows 20 times. At a positive
        drift the times that it empties are counted instead. Beyond it the model extrapolates.
    """

    STORED = ("buffers", "model", "replay", "overflows", "swings", "reach")

    buffers: Array
    model: Array
    replay: Array
    overflows: Indices
    swings: Indices
    reach: float

    @property
    def ratio(self) -> Array:
        """The model's loss rate over the replay's, or infinity if only the replay's is zero."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(self.model == self.replay, 1, self.model / self.replay)

    @property
    def miss(self) -> float:
        """The largest factor between the two within the reach. NaN if no buffer is within it."""
        ratios = self.ratio[self.buffers <= self.reach]
        with np.errstate(divide="ignore"):
            return float(np.maximum(ratios, 1 / ratios).max()) if len(ratios) else np.nan

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw both loss rates against the buffer. Needs matplotlib, and returns the axes."""
        from fluidq.traces.plotting import plot_backtest

        return plot_backtest(self, ax)

    def _rows(self) -> list[list[str]]:
        """The table's cells. A row of one cell is a remark."""
        rows = [["buffer", "model", "replay", "ratio", "overflows", "swings"]]
        for i, (buffer, ratio) in enumerate(zip(self.buffers, self.ratio, strict=True)):
            losses = f"{self.model[i]:.3g}", f"{self.replay[i]:.3g}"
            counts = f"{self.overflows[i]:,}", f"{self.swings[i]:,}"
            rows.append([f"{buffer:g}", *losses, f"{ratio:.2f}" if self.replay[i] else "", *counts])
        if (within := int((self.buffers <= self.reach).sum())) < len(self.buffers):
            rows.insert(1 + within, [f"The data ends at {self.reach:.3g}. Extrapolation:"])
        return rows

    def __repr__(self) -> str:
        rows = self._rows()
        widths = [max(len(row[k]) for row in rows if len(row) > 1) for k in range(len(rows[0]))]
        return "\n".join("  ".join(map(str.rjust, row, widths)) for row in rows)

    def _repr_html_(self) -> str:
        head, *body = self._rows()
        lines = ["".join(f"<th>{text}</th>" for text in head)]
        for row in body:
            cell = "<td>" if len(row) > 1 else f'<td colspan="{len(head)}" style="text-align:left">'
            lines.append("".join(f"{cell}{text}</td>" for text in row))
        return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"


def backtest(
    queue: Any, inflow: Any, outflow: Any, step: float = 1.0, *, buffers: Any = None
) -> Backtest:
    """Compare a queue's loss rates with those of a trace, and return a table that can be plotted.

    Parameters
    ----------
    queue : FluidQueue
        Any model, fitted to this trace, to another or to none. Its own buffer is ignored.
    inflow, outflow, step
        The trace, as for `replay`.
    buffers : array_like, optional
        By default they cover the range in which the trace overflows, and go on past it.
    """
    if not hasattr(queue, "with_buffer"):
        raise ModelError(f"backtest takes a FluidQueue first, not a {type(queue).__name__}.")
    trace = checked_trace(inflow, outflow, step)
    swings = Swings(trace.net)
    if buffers is None:
        buffers = spread_buffers(swings)
    buffers = np.unique(inputs.real_array(buffers, "buffers"))
    if not len(buffers) or buffers[0] <= 0:
        raise ModelError("buffers must be one or more positive numbers.")
    return compare(queue, trace, swings, buffers)


def compare(queue: Any, trace: Trace, swings: Swings, buffers: Array) -> Backtest:
    """Solve the queue and replay the trace with each buffer."""
    rows = []
    for buffer in buffers.tolist():
        model, losses = queue.with_buffer(buffer).stationary().loss_rate, run(trace.net, buffer)[1]
        counts = count_spells(losses > 0), (swings.heights > buffer).sum()
        rows.append((model, losses.sum() / trace.duration, *counts))
    model, replay, overflows, crossings = map(np.array, zip(*rows, strict=True))
    return Backtest(buffers, model, replay, overflows, crossings, swings.reach(ENOUGH))


def spread_buffers(swings: Swings) -> Array:
    """Return round buffers: seven within the reach, and five up to twice the largest swing."""
    largest = float(swings.heights.max(initial=0)) or 1.0
    reach = swings.reach(ENOUGH) or largest / 2
    within = reach * np.array([0.02, 0.1, 0.2, 0.4, 0.6, 0.8, 1])
    buffers = np.append(within, np.geomspace(reach, 2 * largest, 6)[1:])
    two_digits = Context(prec=2, rounding=ROUND_DOWN)
    return np.unique([float(two_digits.create_decimal(buffer)) for buffer in buffers.tolist()])
