"""Backtracking from the unit step. Nothing ensures sᵀy > 0."""

import numpy as np

from qndash.solver.parameters import Parameter
from qndash.solver.searches.line import C1, Line, LineSearch, Trial


def armijo(line: Line, c1: float, shrink: float) -> Trial | None:
    start, t = line.origin.point, 1.0
    while t > 1e-300 and not np.array_equal(x := line.position(t), start.x):
        f = line.objective.value(x)
        wanted = c1 * t * line.origin.slope
        if f - start.f <= wanted + line.noise:  # only now is the gradient worth its cost
            trial = line.trial(t, line.objective.point(x, f))
            if trial.rise <= wanted:
                return trial
        t *= shrink
    return None


ARMIJO = LineSearch(
    "armijo",
    "Armijo",
    armijo,
    "Shrinks the unit step until f falls enough. Steps with sᵀy ≤ 0 can occur.",
    (C1, Parameter("shrink", "shrink", 0.5, "The factor after a failed trial.", (0, 0.99), span=(0.1, 0.9))),
)
