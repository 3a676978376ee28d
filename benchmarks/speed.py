"""Time per iteration, against SciPy and against bare BLAS. Same objective, one thread, trace on."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import scipy.optimize
from scipy.linalg.blas import dsymv, dsyr2

import qndash
from qndash.problems import PROBLEMS

TYPED_BFGS = {
    "named": "H = bfgs(s, y)",
    "for B": "B = B - B*s*s'*B/(s'*B*s) + y*y'/(y'*s)",
    "as a product": "r = 1/(y'*s); H = (I - r*s*y')*H*(I - r*y*s') + r*s*s'",
    "with another y": "H = bfgs(s, y + 1e-12*s)",
}
# Resident memory in a new process, on Linux. tracemalloc would also count addresses that are never touched.
PEAK_MEMORY = """
import pathlib, qndash
def peak(): return int(pathlib.Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024
p = qndash.get_problem("rosenbrock", 1_000_000)
before = peak()
qndash.minimize(p.fun, p.x0, p.grad)
print(round((peak() - before) / 1e6))
"""


def best_of(rounds: int, *contenders: Callable[[], float]) -> list[float]:
    """Seconds per unit of work. The contenders take turns, so that a slow spell hits them all."""
    best = [np.inf] * len(contenders)
    for _ in range(rounds):
        for place, contender in enumerate(contenders):
            started = time.perf_counter()
            units = contender()
            best[place] = min(best[place], (time.perf_counter() - started) / units)
    return best


def ours(n: int, iterations: int, **options: Any) -> Callable[[], int]:
    p = qndash.get_problem("chained-rosenbrock", n)
    return lambda: qndash.minimize(p.fun, p.x0, p.grad, max_iter=iterations, **options).nit


def scipys(n: int, iterations: int) -> Callable[[], int]:
    p = qndash.get_problem("chained-rosenbrock", n)
    return lambda: (
        scipy.optimize.minimize(p.fun, p.x0, jac=p.grad, method="BFGS", options={"maxiter": iterations}).nit
    )


def bare_blas(n: int, iterations: int) -> Callable[[], int]:
    matrix, v = np.eye(n, order="F"), np.linspace(0, 1e-3, n)

    def run() -> int:
        for _ in range(iterations):
            dsyr2(1e-3, v, dsymv(1.0, matrix, v), a=matrix, overwrite_a=True)
        return iterations

    return run


def an_evaluation(p: qndash.Problem, **options: Any) -> float:
    """Our time for each, over L-BFGS-B's. These are whole runs, with their set-up and our final checks."""

    def bfgs() -> float:
        run = qndash.minimize(p.fun, p.x0, p.grad, **options)
        return (run.nfev + run.njev) / 2

    def lbfgsb() -> float:
        return scipy.optimize.minimize(p.fun, p.x0, jac=p.grad, method="L-BFGS-B", options={"ftol": 0}).nfev

    with np.errstate(all="ignore"):
        mine, theirs = best_of(30, bfgs, lbfgsb)
    return mine / theirs


def evaluations() -> Iterator[tuple[str, str]]:
    problems = [p for family in PROBLEMS if 8 <= (p := family.problem(10)).n <= 12]
    for title, options in (("by default", {}), ("c₂ = 0.1", {"search_params": {"c2": 0.1}})):
        ratios = {p.id: an_evaluation(p, **options) for p in problems}
        mean = statistics.geometric_mean(ratios.values())
        figures = f"{mean:.2f}× its cost under L-BFGS-B; {ratios['rosenbrock']:.2f}× on Rosenbrock"
        yield f"An evaluation, {len(ratios)} functions near n = 10, {title}", figures


def a_million() -> tuple[str, str]:
    p = qndash.get_problem("rosenbrock", 1_000_000)

    def solve() -> int:
        assert qndash.minimize(p.fun, p.x0, p.grad).success
        return 1

    def lbfgsb() -> int:
        # Its test is on the largest entry: for equal blocks this is the same 2-norm, or looser.
        options = {"gtol": 1e-5 / np.sqrt(p.n / 2), "ftol": 0}
        assert scipy.optimize.minimize(p.fun, p.x0, jac=p.grad, method="L-BFGS-B", options=options).fun < 1e-8
        return 1

    mine, theirs = best_of(1, solve, lbfgsb)
    megabytes = subprocess.run(
        [sys.executable, "-c", PEAK_MEMORY], capture_output=True, text=True, check=True
    ).stdout
    figures = f"{mine / theirs:.2f}× L-BFGS-B's time ({mine:.1f} s), {megabytes.strip()} MB"
    return "Rosenbrock, n = 1,000,000, solved", figures


def a_formula() -> Iterator[tuple[str, str]]:
    built_in = qndash.get_problem("chained-rosenbrock", 10_000)
    typed = qndash.formula_problem("sum(100*(x[i+1]-x[i]^2)^2 + (1-x[i])^2, i=1..n-1)", built_in.x0)
    for title, name in (("f", "fun"), ("gradient", "grad")):
        functions = [getattr(problem, name) for problem in (typed, built_in)]
        slow, fast = best_of(300, *(lambda f=f: np.ndim(f(built_in.x0)) or 1 for f in functions))
        yield f"A typed formula's {title}, n = 10,000", f"{slow / fast:.1f}× the built-in's time"


def measure() -> Iterator[tuple[str, str]]:
    for title, rounds, mine, theirs in (
        ("BFGS iteration, dense, n = 10", 100, ours(10, 5000), scipys(10, 5000)),
        ("BFGS iteration, dense, n = 1000", 5, ours(1000, 200), scipys(1000, 10)),
        ("BFGS iteration, subspace, n = 2000", 3, ours(2000, 200, storage="subspace"), scipys(2000, 4)),
    ):
        fast, slow = best_of(rounds, mine, theirs)
        yield title, f"{slow / fast:,.1f}× faster than SciPy's BFGS ({fast * 1e6:,.0f} µs)"
    for method in ("bfgs", "convex", "ss-broyden"):
        mine_each, bare = best_of(5, ours(2000, 200, method=method), bare_blas(2000, 200))
        yield f"{method} iteration, dense, n = 2000", f"{mine_each / bare:.2f}× one dsymv + dsyr2"
    yield from evaluations()
    for n, rounds, iterations in ((10, 100, 5000), (1000, 5, 200)):
        for form, text in TYPED_BFGS.items():
            rule = qndash.formula_method({"name": form, "update": text})
            typed, built_in = best_of(rounds, ours(n, iterations, method=rule), ours(n, iterations))
            yield f"Typed BFGS ({form}), n = {n}", f"{typed / built_in:.2f}× the built-in's time"
    yield a_million()
    yield from a_formula()
