"""A small gradient does not make a minimum. These checks look around a converged point, by gradients alone."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.linalg.blas import dnrm2

from qndash.solver.arrays import Array
from qndash.solver.objective import Objective, Point

AT_START = (
    "The tolerance already held at x0, so no step was taken. If x0 is not the answer, f is flat or tiny "
    "here: lower gtol, rescale f, or move x0."
)
SADDLE = (
    "This stationary point looks like a saddle, not a minimum: f curves downwards in some direction. "
    "Perturb the start."
)
RUNAWAY = (
    "x may be running away: far beyond this point f is still flat or falling, so there may be no minimiser "
    "here. Lower gtol and see whether x settles."
)
KINK = "The gradient jumps right beside this point: f is possibly non-smooth here, and the theory does not apply."

# Lanczos finds all curvature up to this n. Beyond it, only the extremes: a saddle can then go unseen.
PROBES = 8
PROBE_LENGTH = 1e-6  # as a share of each variable's size
# Curvature below this share of the largest is within the error of the differences.
NEGATIVE_CURVATURE = 1e-4
COLLAPSE = 1e-8
SETTLED = 1e-3  # a last step this short beside x is convergence, not flight


def _curves_downwards(objective: Objective, here: Point, start: Array) -> bool:
    """Lanczos on the Hessian, scaled by the variables' sizes, with its products by differences."""
    sizes = np.maximum(np.abs(here.x), 1e-2 * min(1.0, dnrm2(here.x - start)))
    vector = np.random.default_rng(0).random(here.x.size) - 0.5
    previous, coupling = np.zeros(here.x.size), 0.0
    diagonal, off_diagonal = [], []
    for _ in range(min(here.x.size, PROBES)):
        vector /= dnrm2(vector)
        product = (objective.gradient(here.x + PROBE_LENGTH * sizes * vector) - here.g) * (
            sizes / PROBE_LENGTH
        )
        if not math.isfinite(length := dnrm2(product)):
            return False
        diagonal.append(float(product @ vector))
        previous, vector = vector, product - diagonal[-1] * vector - coupling * previous
        off_diagonal.append(coupling := dnrm2(vector))
        if coupling <= NEGATIVE_CURVATURE * length:
            break
    ritz = np.linalg.eigvalsh(np.diag(diagonal) + np.diag(off_diagonal[:-1], -1))
    # Near a flat minimum the curvature can be slightly negative, by about as much as the gradient is off zero.
    return ritz[0] < -NEGATIVE_CURVATURE * abs(ritz[-1]) - 10 * dnrm2(here.g * sizes)


def _gradient_jumps(objective: Objective, here: Point, previous: Point) -> bool:
    """Asked only if one step took the gradient from large to nothing, as a step onto a kink does."""
    if here.grad_norm > COLLAPSE * previous.grad_norm:
        return False
    back = (previous.x - here.x) / dnrm2(previous.x - here.x) * (1 + dnrm2(here.x))
    near, far = (dnrm2(objective.gradient(here.x + share * back) - here.g) for share in (1e-10, 1e-7))
    return near > 0.5 * far > 0.01 * previous.grad_norm


def _headings(start: Array, previous: Array, x: Array) -> Iterator[Array]:
    """Where a runaway would be going: along the variable that has moved most, or on along a long last step."""
    moved = x - start
    farthest = np.argmax(np.abs(moved))
    yield np.where(np.arange(x.size) == farthest, np.sign(moved[farthest]), 0.0)
    if (length := dnrm2(x - previous)) > SETTLED * (1 + dnrm2(x)):
        yield (x - previous) / length


def doubts(objective: Objective, start: Array, previous: Point, here: Point, gtol: float) -> list[str]:
    if _gradient_jumps(objective, here, previous):
        return [KINK]
    found = [SADDLE] if _curves_downwards(objective, here, start) else []
    # As far again as x is from the origin. Past a minimum, f would be climbing.
    reach = 1 + dnrm2(here.x)
    slopes = (objective.gradient(here.x + reach * way) @ way for way in _headings(start, previous.x, here.x))
    return found + ([RUNAWAY] if any(-gtol <= slope <= 0 for slope in slopes) else [])
