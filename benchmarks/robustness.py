"""Problems solved and evaluations used: the defaults of `qndash.minimize` against SciPy's BFGS."""

import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import scipy.optimize

import qndash
from benchmarks import nist
from qndash.problems import variations
from qndash.problems.mgh_scalable import MGH_SET

Solver = Callable[..., Any]
SOLVERS: dict[str, Solver] = {
    "qndash": lambda fun, x0, grad, gtol: qndash.minimize(fun, x0, grad, gtol=gtol),
    "SciPy": lambda fun, x0, grad, gtol: scipy.optimize.minimize(
        fun, x0, jac=grad, method="BFGS", options={"gtol": gtol, "norm": 2, "maxiter": 5000}
    ),
}


def mgh_cases(scale: float, reach_minimum: bool) -> Iterator[nist.Case]:
    for name, n in MGH_SET:
        p = variations.scaled(qndash.get_problem(name, n), scale)

        def solved(x: Any, p: Any = p) -> bool:
            if reach_minimum:
                return bool(p.fun(x) <= p.f_min * (1 + 1e-4) + 1e-7)
            return bool(np.linalg.norm(p.grad(x)) <= 1e-5)

        yield nist.Case(f"{name} {n}", p.fun, p.grad, p.x0, solved)


def attempt(solver: Solver, case: nist.Case, gtol: float) -> tuple[bool, int, int]:
    """Calls are counted from outside, so qndash pays for its checks of the final point."""
    calls = []
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        result = solver(
            lambda x: calls.append("f") or case.fun(x),
            case.x0,
            lambda x: calls.append("g") or case.grad(x),
            gtol,
        )
        return case.solved(result.x), calls.count("f"), calls.count("g")


def compare(title: str, cases: list[nist.Case], gtol: float) -> tuple[str, str]:
    ours, theirs = (np.array([attempt(solver, case, gtol) for case in cases]) for solver in SOLVERS.values())
    both = (ours[:, 0] & theirs[:, 0]).astype(bool)
    f, g = (ours[both, 1:].sum(axis=0) / theirs[both, 1:].sum(axis=0)).tolist()
    mean = np.exp(np.log(ours[both, 1:].sum(axis=1) / theirs[both, 1:].sum(axis=1)).mean())
    solved = f"{ours[:, 0].sum()} solved of {len(cases)}, SciPy {theirs[:, 0].sum()}"
    return (
        title,
        f"{solved}; where both did, {f:.2f}× its f calls, {g:.2f}× its g calls, geometric mean of f + g {mean:.2f}×",
    )


def measure(nist_folder: Path | None) -> Iterator[tuple[str, str]]:
    for scale in (1, 10, 100):
        yield compare(f"MGH from {scale}·x0, ‖g‖ ≤ 1e-5", list(mgh_cases(scale, False)), 1e-5)
    yield compare(
        "MGH, all three, the known minimum", [c for s in (1, 10, 100) for c in mgh_cases(s, True)], 1e-5
    )
    if nist_folder:
        yield compare("NIST, four digits", nist.cases(nist_folder), 1e-14)
