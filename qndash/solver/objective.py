"""The user's function behind one counter. Whatever it does to its arrays, the solver's stay intact."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg.blas import dnrm2

from qndash.solver.arrays import EPS, Array
from qndash.solver.endings import Stop

# Balances the truncation error of a central difference against rounding.
DIFFERENCE_STEP = EPS ** (1 / 3)


class Point(NamedTuple):
    x: Array
    f: float
    g: Array
    grad_norm: float

    @property
    def finite(self) -> bool:
        return math.isfinite(self.f) and math.isfinite(self.grad_norm)


def central_differences(value: Callable[[Array], float], x: Array, step: float = DIFFERENCE_STEP) -> Array:
    def slope(i: int, width: float) -> float:
        above, below = x.copy(), x.copy()
        above[i] += width
        below[i] -= width
        return (value(above) - value(below)) / (above[i] - below[i])

    gradient = np.empty(x.size)
    for i, size in enumerate(np.abs(x)):
        gradient[i] = slope(i, step * max(1.0, size))
        if not math.isfinite(gradient[i]) and 0 < size < 1:  # the step may have crossed a pole at zero
            gradient[i] = slope(i, step * size)
    return gradient


def difference_rounding(f: float, x: Array) -> Array:
    """What one unit in the last place of f does to each central difference."""
    return math.ulp(f) / (2 * DIFFERENCE_STEP * np.maximum(1.0, np.abs(x)))


def _as_value(returned: Any) -> float:
    array = np.asarray(returned) if not isinstance(returned, tuple) else np.empty(len(returned))
    if array.size != 1 or array.dtype.kind not in "fiuc":
        raise ValueError(
            f"fun must return one number, not {type(returned).__name__} of size {array.size}. "
            "If it returns (f, gradient), pass jac=True."
        )
    number = complex(array.item())
    return math.nan if number.imag else number.real


def _as_gradient(returned: Any, n: int) -> Array:
    array = np.array(returned)
    if array.dtype == float and array.shape == (n,):
        return array
    if array.size != n or array.dtype.kind not in "fiuc" or array.squeeze().ndim > 1:
        raise ValueError(f"The gradient must be {n} numbers, like x; its shape is {array.shape}.")
    return np.where(array.imag == 0, array.real, np.nan).astype(float).ravel()


def _call(function: Callable[[Array], Any], x: Array, undefined: Any) -> Any:
    """Where NumPy would return inf or NaN, plain Python raises. Both mean "not defined here"."""
    try:
        return function(x.copy())
    except ArithmeticError:
        return undefined
    except ValueError as error:
        if str(error).startswith(("math domain error", "expected a positive", "expected a nonnegative")):
            return undefined
        raise


class Objective:
    """`interrupt` is polled before each evaluation, and returns a reason to stop or None."""

    def __init__(
        self,
        fun: Callable[[Array], Any],
        jac: Callable[[Array], Any] | bool | None,
        n: int,
        interrupt: Callable[[], str | None] | None = None,
    ) -> None:
        self.fun, self.jac, self.n, self.interrupt = fun, jac, n, interrupt
        self.nfev = self.njev = 0
        self.undefined = np.broadcast_to(np.nan, n)
        self.best: Point | None = None
        self._paired: tuple[Array | None, Any] = (None, None)

    def value(self, x: Array) -> float:
        if self.interrupt and (reason := self.interrupt()):
            raise Stop(reason)
        self.nfev += 1
        if self.jac is True:
            pair = _call(self.fun, x, (math.nan, self.undefined))
            if not isinstance(pair, tuple | list) or len(pair) != 2:
                raise ValueError("With jac=True, fun must return the pair (f, gradient).")
            f, self._paired = pair[0], (x, pair[1])
        else:
            f = _call(self.fun, x, math.nan)
        return float(f) if isinstance(f, float) else _as_value(f)

    def gradient(self, x: Array) -> Array:
        self.njev += 1
        if callable(self.jac):
            return _as_gradient(_call(self.jac, x, self.undefined), self.n)
        if not self.jac:
            return central_differences(self.value, x)
        if self._paired[0] is not x:
            self.value(x)
        return _as_gradient(self._paired[1], self.n)

    def gradient_rounding(self, at: Point) -> Array | float:
        """A supplied gradient is taken as exact."""
        return 0.0 if self.jac else difference_rounding(at.f, at.x)

    def point(self, x: Array, f: float | None = None) -> Point:
        """f, unless it is already known, and the gradient, unless f is not finite."""
        if f is None:
            f = self.value(x)
        if not math.isfinite(f):
            return Point(x, f, self.undefined, math.nan)
        g = self.gradient(x)
        point = Point(x, f, g, dnrm2(g))
        if (self.best is None or f < self.best.f) and math.isfinite(point.grad_norm):
            self.best = point
        return point
