"""Results that know their errors, and tell the user if those are too large."""

import math
from typing import NamedTuple

import numpy as np

from fluidq import inputs
from fluidq.arrays import Array
from fluidq.errors import ConvergenceError
from fluidq.mmatrix import wide

TOLERANCE = 1e-9


class Estimate(NamedTuple):
    """Values, and how far each may be from the truth."""

    values: Array
    errors: Array

    def told(self, what: str, *points: Array) -> Array:
        """Return the values, with a warning if one has under nine digits, and never under three.

        `what` names a row, once it is formatted with that row's entry of each of the `points`.
        """
        errors = self.errors / np.maximum(abs(self.values), wide.PROMISED)
        if (worst := np.max(errors, initial=0)) <= TOLERANCE:
            return self.values
        what = what.format(*(each[inputs.first(~(errors < worst))[0]] for each in points))
        cause = (
            "That happens close to a front, where a path at a constant rate has just arrived or is "
            "about to, for a probability that has died away to far less than it once was, and in a "
            "model that is still almost periodic after hundreds of cycles."
        )
        if not worst <= 1e-3:
            raise ConvergenceError(f"{what} cannot be found to three digits. {cause}")
        inputs.warn(f"{what} has only {int(-math.log10(worst))} correct digits. {cause}")
        return self.values

    def or_better(self, other: "Estimate") -> "Estimate":
        """Return, entry by entry, whichever has the smaller error. A disagreement adds to that."""
        values, errors = np.where(other.errors < self.errors, other, self)
        unexplained = abs(other.values - self.values) - np.maximum(self.errors, other.errors)
        return Estimate(values, np.fmax(errors, unexplained))
