"""The quasi-Newton iteration."""

import math
from collections.abc import Callable, Iterator

from scipy.linalg.blas import ddot

from qndash.solver.endings import Stop
from qndash.solver.inverse_hessian import InverseHessian, Report
from qndash.solver.objective import Objective, Point
from qndash.solver.progress import Progress
from qndash.solver.searches import SEARCHES
from qndash.solver.searches.line import Line
from qndash.solver.settings import Settings

POWELL_THRESHOLD = 0.2  # successive gradients this far from orthogonal ask for a restart


def iterate(
    objective: Objective, here: Point, H: InverseHessian, settings: Settings, note: Callable[[str], None]
) -> Iterator[tuple[Point, float, Report]]:
    """Yield each new iterate with its step length and its update's report. Ends by raising `Stop`."""
    search = SEARCHES[settings.line_search].search
    progress = Progress(here, settings)
    H.restart(here.g)
    k = 0
    while not (reason := progress.ending(here, k)):
        direction, sign = H.direction(), 1.0
        slope = ddot(here.g, direction)
        if not -math.inf < slope < 0:
            if settings.on_ascent == "reverse" and 0 < slope < math.inf:
                direction, slope, sign = -direction, -slope, -1.0
                note("reverse: direction not downhill")
            elif settings.on_ascent != "stop" and H.age:
                H.restart(here.g)
                note("restart: direction not downhill")
                continue
            else:
                raise Stop("not-downhill" if H.age else "stalled")

        line = Line(objective, here, direction, slope, progress.step_guess(direction, slope))
        found = search(line, **settings.search_params)
        if found is None:
            if settings.on_stall == "stop" or not H.age or not progress.worth_retrying():
                raise Stop("stalled")
            H.restart(here.g)
            note("restart: the line search found no lower point")
            continue

        k += 1
        if cause := _restart_cause(settings.restart, k, here, found.point):
            H.restart(found.point.g)
            report = Report(found.t * (found.slope - slope), events=(f"restart: {cause}",))
        else:
            report = H.update(found.point.g, sign * found.t)
        here = found.point
        progress.advance(here)
        yield here, found.t, report
    raise Stop(reason)


def _restart_cause(restart: str | int, k: int, old: Point, new: Point) -> str | None:
    if restart == "powell":
        due = abs(ddot(new.g, old.g)) >= POWELL_THRESHOLD * new.grad_norm * new.grad_norm > 0
        return "Powell's test" if due else None
    return f"every {restart} iterations" if isinstance(restart, int) and k % restart == 0 else None
