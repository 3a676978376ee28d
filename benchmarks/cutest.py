"""CUTEst on arrays against S2MPJ's own driver, and how long its problems take to construct."""

import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from benchmarks.speed import best_of
from qndash.problems import cutest
from qndash.problems.cutest.on_arrays import OnArrays
from qndash.problems.cutest.s2mpj import by_its_driver
from qndash.study.suites import suite_problems

CALLS = (20, 1)  # in a row, as a solver makes them; and alone, straight after the other way's


def in_a_row(way: Callable, x: np.ndarray, calls: int) -> int:
    for _ in range(calls):
        way(x)
    return calls


def measure() -> Iterator[tuple[str, str]]:
    for suite in ("cutest-standard", "cutest-large"):
        times, slowest = {calls: [] for calls in CALLS}, (0.0, "")
        for entry in suite_problems(suite):
            started = time.process_time()
            problem = cutest.constructed(entry.name, entry.size(None))
            slowest = max(slowest, (time.process_time() - started, entry.name))
            ways = (OnArrays(problem), partial(by_its_driver, problem))
            x = problem.x0.ravel()
            with np.errstate(all="ignore"):
                for calls, own in times.items():
                    own.append(best_of(3, *(partial(in_a_row, way, x, calls) for way in ways)))
        for calls, own in times.items():
            fast, slow = np.transpose(own)
            mean = np.exp(np.log(slow / fast).mean())
            gain = f"{mean:.0f}× faster by geometric mean, {slow.sum() / fast.sum():.0f}× in total"
            yield f"{suite}: f and the gradient of {len(own)} problems, {calls} in a row", gain
        yield f"{suite}: the slowest to construct", f"{slowest[1]}, {slowest[0]:.2f} s"
