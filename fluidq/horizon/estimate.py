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
        """Take each entry from the other estimate if its error is smaller, and the two agree.

        Where they do not, one of the errors is too small, and their difference takes its place.
        """
        gap = abs(other.values - self.values)  # This only measures.
        better = np.where(other.errors < self.errors, other, self)
        return Estimate(*np.where(gap > self.errors + other.errors, (self.values, gap), better))
