"""From φ(s), which is s times the Laplace transform of f, to f(t), with a small relative error.

The trapezoid rule on the line Re s = σ, with the step 2π / P, gives

    f(t) + exp(-σP) f(t + P) + ... = (2 / P) Σ' Re[exp(st) φ(s) / s].

For each real σ, exp(σt) φ(σ) bounds both f(t) and these terms. So the line is put just past the
saddle, where that bound is least, and then the terms are not much larger than their sum. The same
bound at a smaller σ tells how much f(t + P) can add. The terms are summed under a smooth filter,
which converges exponentially except at a front.

This sum is the one subtraction. Each result comes with an estimate of its error: from the terms
that are left out, from their rounding, and from f(t + P).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fluidq.arrays import EPS, Array, Indices, Mask, Progress, batches
from fluidq.errors import ConvergenceError
from fluidq.horizon import cycles, filters
from fluidq.horizon.estimate import Estimate
from fluidq.horizon.filters import CUTOFFS
from fluidq.horizon.fronts import SAME_TIME, Step
from fluidq.mmatrix import wide
from fluidq.process.model import Model

PERIOD = 3.6  # P over t. A longer one needs more terms, and a shorter one magnifies their rounding.
PROBES = np.array([0.25, 1.5, 4, *8.9 * 2 ** (np.arange(80) / 4)])  # The values of σt to try.


@dataclass(eq=False)
class Inversion:
    """Inverts a transform of a model at some points. Each has a time, and a row of `width` entries.

    Attributes
    ----------
    transform
        Takes discounts, points, and whether to use Wide numbers. Returns φ by discount, point and
        entry.
    delays, steps
        For each point, the time before which f is zero, and the jumps in f that are near its time.
    impulses
        Whether the steps are impulses instead, which count only at their very time.
    precision, floor
        The relative error to aim at, and an absolute one that is always enough.
    """

    model: Model
    transform: Callable[[Array, Indices, bool], Array]
    width: int
    times: Array
    delays: Array
    steps: list[list[Step]]
    progress: Progress = None
    impulses: bool = False
    precision: float = 1e-10
    floor: float = 1e-300

    def __post_init__(self) -> None:
        self.stepped = np.zeros((len(self.times), self.width))  # What has happened by each time.
        for point, steps in enumerate(self.steps):
            self.stepped[point] = sum(size for _, size, happened in steps if happened)
        self.stepped *= not self.impulses
        # So many discounts are solved at once: one for a large model, and many for a small one.
        n = len(self.model.regimes[0].rates) + self.model.regimes[0].noisy.sum()
        self.batch = 1 + 2**15 // (n * (n * len(self.model.levels) + len(self.times)))
        # After some filters, settle for nine digits. After many, settle for three.
        k, many = np.arange(len(CUTOFFS)), max(CUTOFFS.searchsorted(2**19 / n**2), 14)
        self.aims = np.select([k < 8, k < many], [self.precision, 8 * self.precision], 1e-3)
        self.most = int(min(many + 6, k[-1])) if self.precision < 1e-3 else 16

    def estimate(self) -> Estimate:
        """Return f at each point. Points within about half a decade of time share their lines."""
        values, errors = self.stepped.copy(), np.zeros(self.stepped.shape)
        ages = np.where(self.times > self.delays * SAME_TIME, self.times - self.delays, 0)
        spans = np.where(ages < self.times / 4, ages, self.times)
        while span := spans.max(initial=0):
            points = np.flatnonzero(spans > span / 3.2)
            values[points], errors[points] = self._group(points, span)
            spans[points] = 0
        return Estimate(np.maximum(values, 0), errors)

    def _group(self, points: Indices, span: float) -> Estimate:
        """Give each entry the first line that suits it, or one that is little worse."""
        logs, lines, is_wide = self._probe(points, span)
        sigmas = PROBES[: len(logs), None, None] / span
        bounds = logs + sigmas * self.times[points, None]
        own, pending = np.take_along_axis(bounds, lines[None], 0)[0], lines >= 0
        found = Estimate(np.zeros(lines.shape), np.where(pending, np.inf, 0))

        def improved(wanted: Mask, line: int, period: float) -> Estimate:
            sigma, sizes = sigmas[line].item(), np.where(wanted, logs[line], np.inf)
            values, errors = self._line(points, sigma, period, sizes, is_wide)
            later = (bounds + (sigmas - sigma) * period)[:line].min(0)  # What f(t + P) can add.
            errors += np.exp(np.where(wanted, later, np.inf))
            return found.or_better(Estimate(values, errors))

        while pending.any():
            line = lines[pending].max()
            found = improved(served := pending & (bounds[line] <= own + 2), line, PERIOD * span)
            pending &= ~served
        # A value that is far under its bound has died away. A low line and a long period help it.
        poor = found.errors > np.maximum(5 * self.precision * abs(found.values), self.floor)
        poor &= (wide.log(found.errors) < own - 27) & (bounds[1] < own - 2)
        return improved(poor, 1, 32 * span) if poor.any() else found

    def _probe(self, points: Indices, span: float) -> tuple[Array, Indices, bool]:
        """Go up the real axis. Return log φ, each entry's line or -1 if f is nil, and `is_wide`."""
        # Just after the first front, even the first φ may underflow although f is not small.
        logs, is_wide = np.zeros((0, len(points), self.width)), self.times[points].max() > 50 * span
        while len(logs) < len(PROBES):
            for sigmas in batches(PROBES[len(logs) : len(logs) * 3 // 2 or 4] / span, self.batch):
                values = self.transform(sigmas, points, is_wide)
                logs = np.concatenate([logs, wide.log(abs(values))])
            u = PROBES[: len(logs), None, None]
            bounds = np.maximum(logs, -1e300) + u * (self.times[points, None] / span)
            least = np.minimum.accumulate(bounds)
            # A line suits if f(t + P) adds under 2e-13 there, and the bound has all but turned.
            later = np.minimum.accumulate(bounds + PERIOD * u) - PERIOD * u
            suits = (later < least - 29.5) & (np.diff(bounds, axis=0, prepend=np.inf) > -1)
            nil = least < math.log(self.floor)
            settled = np.logical_or.accumulate(suits | nil)
            if not is_wide and (logs[1:][~settled[:-1]] < math.log(1e-270)).any():
                logs, is_wide = logs[:0], True  # φ is far smaller than f, and has underflowed.
            elif settled[-1].all():
                lines = settled.argmax(0)
                lines[np.take_along_axis(nil, lines[None], 0)[0]] = -1
                return logs, lines, is_wide
        raise ConvergenceError("The time is too close to a front for the transform to resolve.")

    def _line(
        self, points: Indices, sigma: float, period: float, logs: Array, is_wide: bool
    ) -> Estimate:
        """Sum along one line, for the entries whose log φ(σ) is finite, until they are settled."""
        wanted, times = np.isfinite(logs), self.times[points, None]
        size = np.exp(np.where(wanted, logs + sigma * times, -np.inf)) * (2 / period)
        sums, squares = np.zeros((len(CUTOFFS), *logs.shape), complex), np.zeros(logs.shape)
        values, errors = np.zeros((2, *logs.shape))
        most, rows = self.most, np.flatnonzero(wanted.any(1))
        # Each cycle shows in the terms around one peak. A filter notices those in its first half.
        peaks = np.round(period * cycles.frequencies(self.model, times.min()))
        reach = CUTOFFS[most] // 2
        others = period * cycles.suspected(self.model, times.min(), reach / period)
        least = 2 * peaks[peaks <= reach].max(initial=int(others))
        done, last = 0, max(int(CUTOFFS.searchsorted(least)), 1)

        def solved(k: Array, rows: Any = ...) -> Array:
            found = []
            for some in batches(k, self.batch):
                if self.progress:
                    self.progress(f"Inverting the transform: solving for term {some[-1] + 1:.0f}.")
                discounts = sigma + 2j * math.pi / period * some
                found.append(_over(self.transform(discounts, points[rows], is_wide), logs[rows]))
            return np.concatenate(found)

        def terms(phi: Array, k: Array, rows: Indices) -> Array:
            s = (sigma + 2j * math.pi / period * k)[:, None, None]
            self._take_out_steps(phi, s[:, 0], points[rows], logs[rows])
            return phi * np.exp(1j * s.imag * times[rows]) / s

        # What a faster cycle adds is left out. The terms around its own tell how much that is.
        missed = np.zeros(logs.shape)
        for peak in np.unique(peaks[peaks > reach]):
            bands = batches(np.arange(1 - CUTOFFS[0], CUTOFFS[0]), self.batch)
            parts = (
                np.tensordot(filters.band(k), terms(solved(peak + k, rows), peak + k, rows), 1)
                for k in bands
            )
            missed[rows] += np.abs(sum(parts))

        curve = filters.Curve(solved, self.batch)
        while len(rows) and done < CUTOFFS[most]:
            for k in batches(np.arange(done, CUTOFFS[last]), max(self.batch, curve.LOW)):
                s = abs(sigma + 2j * math.pi / period * k)[:, None, None]
                phi, doubt = curve.at(k, rows) if curve.covers(k) else (solved(k, rows), 0)
                roundings = 6 + abs(np.where(wanted, logs, 0)[rows]) + s * times[rows] / 2
                squares[rows] += (((abs(phi) * roundings + doubt) / (s * period)) ** 2).sum(0)
                sums[:, rows] += np.tensordot(filters.weights()[:, k], terms(phi, k, rows), 1)
            total, left_out = filters.limit(sums[: last + 1, rows])
            noise = np.sqrt(squares[rows]) * period * EPS
            values[rows] = self.stepped[points[rows]] + total * size[rows]
            errors[rows] = (left_out + 2 * noise) * size[rows]
            allowed = np.maximum(self.aims[last] * abs(values[rows]), self.floor)
            rows = rows[((errors[rows] > allowed) & (left_out > 2 * noise)).any(1)]
            done, last = CUTOFFS[last], min(last + (1 if self.batch < 16 else 3), most)
        return Estimate(values, errors + 4 * missed * size)

    def _take_out_steps(self, phi: Array, s: Array, points: Indices, logs: Array) -> None:
        """Subtract the steps' transforms, in place. The steps themselves are added back exactly."""
        for row, point in enumerate(points):
            for time, size, _ in self.steps[point]:
                exponent = wide.log(abs(size)) - logs[row] - s * time
                phi[:, row] -= np.sign(size) * np.exp(exponent) * s**self.impulses


def _over(values: Array, logs: Array) -> Array:
    """Return values over exp(logs), as doubles. Either may be beyond their range."""
    exponents = np.minimum(logs, 1e9) / math.log(2)
    return wide.plain(values * wide.fit(wide.widen(2 ** (-exponents % 1), -exponents // 1)))
