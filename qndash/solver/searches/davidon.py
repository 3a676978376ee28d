"""Davidon's cubic interpolation, in the form that reproduces the papers' two large tables."""

import math

from qndash.solver.parameters import Parameter
from qndash.solver.searches.line import MAX_TRIALS, Line, LineSearch, Trial, same_point


def _cubic_step(p: Trial, q: Trial) -> float:
    h = q.t - p.t
    z = 3 * (p.rise - q.rise) / h + p.slope + q.slope
    w = math.sqrt(max(0.0, z * z - p.slope * q.slope))
    denominator = q.slope - p.slope + 2 * w
    r = h * (1 - (q.slope + w - z) / denominator) if denominator else math.nan
    return r if 0 < r <= h else h / 2  # the original has no answer to values that are not finite


def davidon(line: Line, advance: bool) -> Trial | None:
    p = line.origin
    h = min(1.0, abs(2 * p.point.f / p.slope)) or 1.0
    for _ in range(MAX_TRIALS):
        q = line.at(p.t + h)
        if q.slope > 0 or q.rise > p.rise:
            break
        if advance:
            p = q
        h *= 2
    else:
        return line.progress(q)

    for _ in range(MAX_TRIALS):
        trial = line.at(p.t + _cubic_step(p, q))
        if trial.rise <= p.rise and trial.rise <= q.rise:
            return line.progress(trial)
        if trial.t in (p.t, q.t) or same_point(trial, p):
            break
        if trial.slope <= 0:
            p = trial
        else:
            q = trial
    return line.progress(min(p, q, key=lambda end: end.rise))


DAVIDON = LineSearch(
    "davidon",
    "Davidon",
    davidon,
    "Doubles the step until it brackets a minimiser, then interpolates by cubics until f is below both "
    "ends. It reproduces the baseline columns of the logistic DFP and ψ-SR1 papers.",
    (Parameter("advance", "advance", True, "Move the near end of the bracket forward while doubling."),),
)
