"""The runs of a two-variable problem over its contours."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from qndash.problems.problem import Problem
from qndash.report.chart import GREY, Axis, Chart, Contours, Line, Mark, Panel, Points
from qndash.report.traces import Styles, having, name_of
from qndash.study.run import Run

GRID_POINTS = 90


def contour_panel(problem: Problem, around: Any, marks: Sequence[Mark] = ()) -> Panel:
    """Contours in a box around some points. They are spaced by log f, so that a valley's floor shows."""
    low, high = np.min(around, axis=0), np.max(around, axis=0)
    pad = (
        0.12 * (high - low)
        + 0.1 * (high - low).max() * (high == low)
        + 1e-9 * np.abs(high)
        + (high == low).all()
    )
    x, y = (np.linspace(*ends, GRID_POINTS) for ends in zip(low - pad, high + pad, strict=True))
    with np.errstate(all="ignore"):
        f = np.array([[problem.fun(np.array([a, b])) for a in x] for b in y], dtype=float)
    levels = np.unique(f[np.isfinite(f)])
    if levels.size > 1:
        f = np.log(f - levels[0] + (levels[max(1, levels.size // 50)] - levels[0]))
    start = Points(problem.x0[:1], problem.x0[1:], "start", GREY, "square", 9)
    return Panel(
        Axis("x₁", range=(x[0], x[-1])),
        Axis("x₂", range=(y[0], y[-1])),
        [Contours(x, y, f), *marks, start],
    )


def paths(problem: Problem, runs: Sequence[Run], styles: Styles) -> Chart:
    runs = having(runs, "x2")
    marks: list[Mark] = [
        Line(run.trace["x1"], run.trace["x2"], name_of(run), *styles[name_of(run)], width=1.6, markers=True)
        for run in runs
    ]
    framed = [run for run in runs if run.row["success"]] or runs  # a run that flew off must not set the frame
    around = [problem.x0[None], *(run.trace[["x1", "x2"]].to_numpy() for run in framed)]
    if problem.x_min is not None:
        marks.append(Points(problem.x_min[:1], problem.x_min[1:], "minimiser", GREY, "star", 14))
        around.append(problem.x_min[None])
    return Chart("Paths", [contour_panel(problem, np.concatenate(around), marks)], panel_height=480)
