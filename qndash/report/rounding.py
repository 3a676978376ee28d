"""Is this rounding? One comparison beside itself in the other storage and from a perturbed start."""

from collections.abc import Mapping
from dataclasses import replace

from qndash.report.chart import Chart
from qndash.report.table import Cell, Table, listed, number, words
from qndash.report.traces import Styles, convergence, name_of
from qndash.study.results import Results
from qndash.study.run import Run
from qndash.study.view import View


def _differ(first: Run, second: Run) -> bool:
    """By outcome, or by more than a fifth and more than two iterations."""
    if not (first.row["success"] and second.row["success"]):
        return first.row["success"] != second.row["success"]
    fewer, more = sorted([first.row["nit"], second.row["nit"]])
    return more > max(1.2 * fewer, fewer + 2)


def _cells(run: Run | None) -> list[Cell]:
    if run and not run.row["success"]:
        return [words("F", "bad")] * 2
    return [number(run and run.row[cost]) for cost in ("nit", "nfev")]


def rounding_check(variants: Mapping[str, Results], styles: Styles, view: View) -> tuple[str, Table, Chart]:
    """`variants` are the original, the other storage where n allows it, and the perturbed start."""
    runs = [{name_of(run): run for run in results.runs} for results in variants.values()]
    verdict = "At this n only subspace storage is possible, so there is nothing to hold it against."
    if len(runs) == 3:
        original, other = runs[:2]
        moved = [name for name in other if name in original and _differ(original[name], other[name])]
        agreed = (
            "Not rounding: both storages give each method the same outcome, within a fifth of the iterations."
        )
        verdict = agreed if len(other) == len(styles) else ""
        if moved:
            verdict = f"Rounding decides the result of {listed(moved)}: the other storage gives another."
    table = Table(
        "Is this rounding?",
        ["Method", *["NOI", "NOF"] * len(runs)],
        [
            [words(name, style=style), *(cell for own in runs for cell in _cells(own.get(name)))]
            for name, style in styles.items()
        ],
        groups=["", *(name for name in variants for _ in range(2))],
    )
    panels = [
        replace(convergence(results.runs, styles, view.measure, view.against).panels[0], title=name)
        for name, results in variants.items()
    ]
    return verdict, table, Chart("The same comparison, three ways", panels, columns=len(panels))
