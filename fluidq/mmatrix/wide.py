"""Numbers beyond the range of doubles.

A `Wide` array keeps an exponent of its own beside each entry, so nothing in it overflows or
underflows. It has a double's 16 digits, and answers to the NumPy calls that the kernels make. So
each kernel is written once, for ordinary arrays. When doubles turn out not to be enough, the same
kernel is run again on `widen(...)` of its input, at several times the cost.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from fluidq.arrays import Array
from fluidq.errors import RangeError

PROMISED = 1e-290  # Results above this have all their digits. Below it, only logarithms do.
UNDERFLOW = 1e-307  # A probability above this has lost nothing to underflow.

_NOTHING = -1e307  # The exponent of zero. Exponents are whole numbers, held in doubles.
_HEADROOM = 500  # A product's factors are scaled to 2**500, to use both halves of the range.


class Wide(NDArrayOperatorsMixin):
    """The array ``mantissa * 2**exponent``. Make one with `widen`. Slices are views, as usual."""

    def __init__(self, mantissa: Array, exponent: Array) -> None:
        self.mantissa, self.exponent = mantissa, exponent
        self.shape, self.ndim, self.size = mantissa.shape, mantissa.ndim, mantissa.size
        self.dtype = mantissa.dtype

    def _each(self, change: Callable[[Array], Array]) -> Any:
        return Wide(change(self.mantissa), change(self.exponent))

    def __len__(self) -> int:
        return len(self.mantissa)

    def __getitem__(self, index: Any) -> Any:
        return Wide(self.mantissa[index], self.exponent[index])

    def __setitem__(self, index: Any, value: Any) -> None:
        value = widen(value)
        self.mantissa[index], self.exponent[index] = value.mantissa, value.exponent

    def __bool__(self) -> bool:
        return bool(self.mantissa)

    def __array__(self, *_: Any, **__: Any) -> Array:
        raise TypeError("A Wide array does not fit in doubles. To round it to them, call plain().")

    @property
    def T(self) -> Any:
        return self._each(np.transpose)

    @property
    def mT(self) -> Any:
        return self.swapaxes(-1, -2)

    def swapaxes(self, first: int, second: int) -> Any:
        return self._each(lambda part: part.swapaxes(first, second))

    def copy(self) -> Any:
        return self._each(np.copy)

    def reshape(self, *shape: int) -> Any:
        return self._each(lambda part: part.reshape(shape))

    def take(self, indices: Array, axis: int) -> Any:
        return self._each(lambda part: part.take(indices, axis))

    def any(self, axis: int | None = None) -> Any:
        return self.mantissa.any(axis)

    def sum(self, axis: int | None = None) -> Any:
        top = self.exponent.max(axis, keepdims=True, initial=_NOTHING)
        total = _shifted(self.mantissa, self.exponent - top).sum(axis)
        return _normalised(total, top.squeeze(axis))

    def max(self, axis: int | None = None, initial: float = 0) -> Any:
        """Return the largest of nonnegative entries."""
        top = self.exponent.max(axis, keepdims=True, initial=_NOTHING)
        largest = _shifted(self.mantissa, self.exponent - top).max(axis, initial=0)
        return np.maximum(_normalised(largest, top.squeeze(axis)), initial)

    def cumprod(self, axis: int) -> Any:
        out, before = self.copy(), (slice(None),) * (axis % self.ndim)
        for k in range(1, self.shape[axis]):
            out[*before, k] *= out[*before, k - 1]
        return out

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, out: Any = None) -> Any:
        if method != "__call__":
            return NotImplemented
        if ufunc in (np.less, np.less_equal, np.greater, np.greater_equal, np.equal) and not out:
            return ufunc(np.subtract(*inputs).mantissa, 0)  # Only the sign is used.
        if ufunc not in _ARITHMETIC:
            return NotImplemented
        result = _ARITHMETIC[ufunc](*map(widen, inputs))
        if out is None or not out[0].ndim:  # As with +=, a single number is never changed.
            return result
        out[0][...] = result
        return out[0]

    def __array_function__(self, function: Any, _: Any, args: Any, kwargs: Any) -> Any:
        if function in (np.zeros, np.empty, np.eye):  # Called with like= a Wide array.
            return widen((np.eye if function is np.eye else np.zeros)(*args, **kwargs))
        if function not in (np.concatenate, np.stack, np.column_stack, np.where):
            return NotImplemented
        # These only move entries about, so they can move mantissas and exponents separately.
        arrays = [widen(array) for array in (args[1:] if function is np.where else args[0])]
        parts = [array.mantissa for array in arrays], [array.exponent for array in arrays]
        if "out" in kwargs or len(args) > 2 + (function is np.where):
            return NotImplemented
        if function is np.where:
            return Wide(*(np.where(args[0], *part) for part in parts))
        return Wide(*(function(part, *args[1:], **kwargs) for part in parts))


def widen(values: Any, exponent: Any = 0.0) -> Any:
    """Return doubles, times ``2**exponent``, as a Wide array. One that is Wide passes as it is."""
    if isinstance(values, Wide):
        return values
    return _normalised(np.asarray(values, complex if np.iscomplexobj(values) else float), exponent)


def plain(values: Any) -> Any:
    """Round to doubles. What is too small becomes zero, and what is too large infinite."""
    if not isinstance(values, Wide):
        return values
    with np.errstate(over="ignore"):
        return _shifted(values.mantissa, np.minimum(values.exponent, 2000))


def like(model: Any, values: Any, *what: str) -> Any:
    """Return the values as Wide ones if `model` is Wide, and otherwise as doubles, if they fit.

    `what` may name them, for the error if they do not.
    """
    if isinstance(model, Wide):
        return widen(values)
    if isinstance(values, Wide) and values.exponent.max(initial=0) > 1024:
        raise RangeError(*what)
    return plain(values)


def log(values: Any) -> Any:
    """Return natural logarithms, as doubles."""
    values = widen(values)
    with np.errstate(divide="ignore"):
        return np.log(values.mantissa) + values.exponent * math.log(2)


def sqrt(value: Any) -> Any:
    """Return square roots, as a Wide array."""
    value = widen(value)
    odd = value.exponent % 2
    return widen(np.sqrt(value.mantissa * 2**odd), (value.exponent - odd) / 2)


def moderate(values: Any) -> bool:
    """Tell whether each entry is zero or within 1e±100, so that products of three are safe."""
    if isinstance(values, Wide):
        return bool(abs(values.exponent[values.mantissa != 0]).max(initial=0) < 332)
    sizes = abs(values)
    return bool(sizes.max(initial=0) < 1e100 and not np.count_nonzero(sizes[sizes < 1e-100]))


def clear_of_underflow(values: Any, floor: float = PROMISED) -> bool:
    """Tell whether each of some nonnegative entries is zero or above the floor."""
    return bool(((values > floor) | (values == 0)).all())


def fit(values: Any) -> Any:
    """Return doubles if the values are moderate, and otherwise a Wide array."""
    return plain(values) if moderate(values) else widen(values)


def split(values: Any) -> tuple[Array, Any]:
    """Return doubles whose largest is near 1, and the number by which to multiply them."""
    if isinstance(values, Wide):
        scale = widen(1.0, values.max().exponent if values.any() else 0.0)
    else:
        scale = 2.0 ** math.frexp(values.max(initial=0))[1]
    return plain(values / scale), scale


def first_in_doubles(solve: Callable[[bool], Any]) -> Any:
    """Return ``solve(wide=False)``, or ``solve(wide=True)`` if that leaves the range of doubles."""
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            return solve(False)
    except (RangeError, FloatingPointError, ZeroDivisionError):
        pass
    return solve(True)


def _shifted(mantissa: Array, exponent: Array) -> Array:
    if mantissa.dtype == complex:
        return _shifted(mantissa.real, exponent) + 1j * _shifted(mantissa.imag, exponent)
    return np.ldexp(mantissa, np.maximum(exponent, -2000).astype(np.intc))


def _normalised(values: Array, exponent: Any) -> Wide:
    mantissa, shift = np.frexp(abs(values) if values.dtype == complex else values)
    if values.dtype == complex:
        mantissa = _shifted(values, -shift)
    return Wide(mantissa, np.where(mantissa == 0, _NOTHING, np.maximum(exponent + shift, _NOTHING)))


def _add(a: Wide, b: Wide) -> Wide:
    top = np.maximum(a.exponent, b.exponent)
    aligned = _shifted(a.mantissa, a.exponent - top), _shifted(b.mantissa, b.exponent - top)
    return _normalised(aligned[0] + aligned[1], top)


def _divide(a: Wide, b: Wide) -> Wide:
    if not b.mantissa.all():
        raise ZeroDivisionError
    if b.exponent.min(initial=0) < -(2.0**50):
        # Such an exponent is itself rounded. That is harmless only while nothing cancels it.
        raise RangeError("Even the logarithm of a ratio of two probabilities")
    return _normalised(a.mantissa / b.mantissa, a.exponent - b.exponent)


def _matmul(a: Wide, b: Wide) -> Wide:
    if a.ndim > 2 and b.ndim == 1:
        return (a * b).sum(-1)
    if b.ndim > 2 and a.shape[-1] <= 8:  # Many small matrices: term by term is quicker.
        return (a[..., None] * b[..., None, :, :]).sum(-2)
    if (axes := max(a.ndim, b.ndim)) > 2:
        count = len(a if a.ndim == axes else b)
        pairs = ([each[k] if each.ndim == axes else each for each in (a, b)] for k in range(count))
        return np.stack([left @ right for left, right in pairs])  # type: ignore[return-value]
    left, right = a[None] if a.ndim == 1 else a, b[:, None] if b.ndim == 1 else b
    product = _product(left, right) if len(left) >= right.shape[1] else _product(right.T, left.T).T
    return product.reshape(*a.shape[:-1], *b.shape[1:])


def _product(a: Wide, b: Wide) -> Wide:
    """Scale the rows and columns into doubles, multiply those, and redo any entry in doubt."""
    inner = b.exponent.max(1, initial=_NOTHING)
    left, right = a.exponent + inner, b.exponent - inner[:, None]
    rows = left.max(1, keepdims=True, initial=_NOTHING)
    columns = right.max(0, initial=_NOTHING, where=b.mantissa != 0)
    A = _shifted(a.mantissa, left - rows + _HEADROOM)
    B = _shifted(b.mantissa, np.minimum(right - columns, 0) + _HEADROOM)
    C = A @ B
    product = _normalised(C, rows + columns - 2 * _HEADROOM)
    # A term that underflowed is under 2**-574, so only a sum under 2**-500 can have missed it.
    doubtful = abs(C) < 2.0**-_HEADROOM
    if b.shape[1] > 1 and doubtful.any():
        doubtful &= (a.mantissa != 0).astype("f4") @ (b.mantissa != 0).astype("f4") > 0
        # Fewer columns can be scaled more closely, and a single one perfectly.
        for some in np.array_split(np.flatnonzero(doubtful.any(0)), 2):
            if len(some):
                again = np.flatnonzero(doubtful[:, some].any(1))
                product[np.ix_(again, some)] = _product(a[again], b[:, some])
    return product


_ARITHMETIC: dict[Any, Callable[..., Any]] = {
    np.add: _add,
    np.subtract: lambda a, b: _add(a, -b),
    np.negative: lambda a: Wide(-a.mantissa, a.exponent.copy()),
    np.absolute: lambda a: Wide(abs(a.mantissa), a.exponent.copy()),
    np.multiply: lambda a, b: _normalised(a.mantissa * b.mantissa, a.exponent + b.exponent),
    np.divide: _divide,
    np.maximum: lambda a, b: np.where(a >= b, a, b),
    np.matmul: _matmul,
    np.vecdot: lambda a, b: (a * b).sum(-1),
}
