"""Every way a run can end: its reason, a few plain words for tables, and what to try."""

from typing import NamedTuple


class Ending(NamedTuple):
    words: str
    message: str


ENDINGS = {
    "converged": Ending("converged", "The gradient norm is within the tolerance."),
    "iteration-limit": Ending(
        "ran out of iterations", "The iteration limit was reached. Raise max_iter, or try a restart rule."
    ),
    "stalled": Ending(
        "stalled",
        "Stalled: f cannot resolve further progress. The function is possibly non-smooth here, the gradient "
        "may be wrong (try qndash.check_gradient), or gtol is below what rounding allows.",
    ),
    "invalid-start": Ending(
        "invalid start", "x0, f(x0) or the gradient at x0 is not finite. Move x0 to where all are defined."
    ),
    "unbounded": Ending(
        "appears unbounded",
        "The function appears unbounded below. Check its sign, or start nearer a local minimum.",
    ),
    "not-downhill": Ending(
        "direction not downhill",
        "The direction −Hg is not downhill, so H is not positive definite. Try on_ascent='restart'.",
    ),
    "time-limit": Ending("ran out of time", "The time limit was reached. Raise it, or lower n."),
    "cancelled": Ending("cancelled", "The run was stopped on request. Its x can start another."),
}


class Stop(Exception):
    """Ends a run from wherever it is noticed."""

    def __init__(self, reason: str) -> None:
        self.reason = reason
