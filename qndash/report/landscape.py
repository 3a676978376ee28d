"""A first look at a function: its contours, or a slice."""

import numpy as np
from scipy.linalg.blas import dnrm2

from qndash.problems.problem import Problem
from qndash.report.chart import GREY, Axis, Chart, Line, Mark, Panel, Points
from qndash.report.paths import contour_panel
from qndash.report.style import GOOD


def landscape(problem: Problem) -> Chart:
    x0 = problem.x0
    with np.errstate(all="ignore"):
        f0, gradient = float(problem.fun(x0)), problem.grad(x0)
        size = dnrm2(gradient)
        note = f"At the start, f = {f0:.6g} and ‖g‖ = {size:.4g}. The gradient is exact, by automatic differentiation."
        if not np.isfinite(f0 + size):
            note = (
                "f or its gradient is not finite at the start, so no method can begin there. Move the start."
            )
        if problem.n == 2:
            reach = 1 + np.abs(x0)
            return Chart(
                "Contours", [contour_panel(problem, [x0 - reach, x0 + reach])], note, panel_height=420
            )
        heading = -gradient / size if 0 < size < np.inf else np.full(problem.n, problem.n**-0.5)
        distances = np.linspace(-0.3, 1.2, 151 if problem.n <= 20_000 else 16) * (1 + dnrm2(x0))
        f = [problem.fun(x0 + distance * heading) for distance in distances]
    marks: list[Mark] = [
        Line(distances, f, "f", GOOD, legend=False),
        Points([0], [f0], "start", GREY, "square", 9),
    ]
    return Chart(
        "A slice, downhill from the start",
        [Panel(Axis("distance"), Axis("f"), marks)],
        note,
        panel_height=420,
    )
