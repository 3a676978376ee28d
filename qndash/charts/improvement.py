"""Improvement tables: one problem's runs in plain words, and the papers' table over many problems."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from qndash.analysis.improvement import FAILURES, totals
from qndash.analysis.outcomes import by_instance
from qndash.analysis.pairs import paired, ratios
from qndash.render.palette import Style
from qndash.render.table import Cell, Table, gap, number, words
from qndash.solver.endings import ENDINGS
from qndash.study.columns import INSTANCE
from qndash.wording import sentences

COSTS = {"nit": "NOI", "nfev": "NOF", "seconds": "Seconds", "work": "NF + k·NG"}
COST_NAMES = {"nit": "iterations", "nfev": "evaluations", "seconds": "seconds"}
ANY_COST = COST_NAMES | {"work": "NF + k·NG"}  # a whole study has this one too
OTHER_ENDINGS = {"error": "raised an error", "crashed": "crashed its worker", "unconfirmed": "stopped short"}
GLOSS = "NOI: iterations. NOF: evaluations of f."


def outcome(run: Any) -> Cell:
    """`run` is a row of `paired`."""
    if not run.success:
        ending = (
            ENDINGS[run.reason].words if run.reason in ENDINGS else OTHER_ENDINGS.get(run.reason, run.reason)
        )
        return words(f"Failed: {ending}", "bad")
    if not run.solved:
        return words("Converged, to a higher minimum", "bad")
    if run.status == "different-minimum":
        return words("Converged, to a lower minimum than the baseline")
    if run.warning:
        return words("Converged, with a doubt")
    return words("Converged; the baseline did not" if run.status == "only-method" else "Converged")


def percent(ratio: float, may_win: bool = True) -> Cell:
    return number(100 * ratio, ",.1f", "good" if ratio < 0.9995 and may_win else "", "%")


def cost_cell(value: float, cost: str, tone: str = "") -> Cell:
    return number(value, ".3g" if cost == "seconds" else ",.0f", tone)


def _tones(pairs: pd.DataFrame, cost: str) -> list[str]:
    """The best cost on each problem is taken over the runs that solved it."""
    least = by_instance(pairs, pairs[cost].where(pairs["solved"])).transform("min")
    return np.select([~pairs["solved"], pairs[cost] == least], ["muted", "best"], "").tolist()


def runs_table(table: pd.DataFrame, baseline: str, styles: Mapping[str, Style]) -> Table:
    pairs = paired(table, baseline)
    tones = {cost: _tones(pairs, cost) for cost in ("nit", "nfev")}
    relative = {cost: ratios(pairs, cost).tolist() for cost in tones}
    rows = [
        [
            words(run.method, style=styles.get(run.method)),
            outcome(run),
            *(number(getattr(run, cost), tone=tones[cost][i]) for cost in tones),
            *(percent(relative[cost][i], run.solved) for cost in tones),
            number(run.f, ".3g"),
            number(run.grad_norm, ".2g"),
            *(
                number(count, tone="" if count else "muted")
                for count in (run.indefinite, run.skips, run.restarts)
            ),
        ]
        for i, run in enumerate(pairs.itertuples())
    ]
    return Table(
        f"Against {baseline}",
        ["Method", "Outcome", "NOI", "NOF", "NOI %", "NOF %", "f", "‖g‖", "H not PD", "Skips", "Restarts"],
        rows,
        f"{GLOSS} {baseline} is 100%; a run gets a percentage only if both reached the same minimum. "
        "H not PD: iterations on which H was not positive definite, rounding apart.",
    )


def papers_title(baseline: str) -> str:
    return f"Improvement over {baseline}"


def papers_table(
    table: pd.DataFrame,
    baseline: str,
    failures: str = "pairwise",
    costs: tuple[str, ...] = ("nit", "nfev"),
    most_rows: int | None = None,
) -> Table:
    pairs, methods = paired(table, baseline), list(table["method"].unique())
    costs = tuple(cost for cost in costs if table[cost].notna().any()) or costs[:1]
    tones = {cost: _tones(pairs, cost) for cost in costs}
    lead = INSTANCE if table.duplicated(["problem", "n", "method"]).any() else INSTANCE[:2]
    grid: dict[tuple[Any, ...], dict[str, list[Cell]]] = {}
    numbered = by_instance(pairs, pairs["method"]).ngroup()
    for run in (pairs[numbered < most_rows] if most_rows else pairs).itertuples():
        cells = [cost_cell(getattr(run, cost), cost, tones[cost][run.Index]) for cost in costs]
        if not run.success:
            cells = [words("F", "bad")] * len(costs)
        elif not run.solved:
            cells = [words(cell.text + "†", "bad") for cell in cells]
        grid.setdefault((run.problem, run.n, run.start), {})[run.method] = cells
    absent = [number(math.nan)] * len(costs)
    rows = [
        [words(problem), number(n or None), words(start)][: len(lead)]
        + [cell for method in methods for cell in runs.get(method, absent)]
        for (problem, n, start), runs in grid.items()
    ]
    if (left_out := numbered.nunique() - len(rows)) > 0:
        rows.append(gap(left_out, len(rows[0])))

    summed = {cost: totals(table, baseline, cost, failures) for cost in costs}
    # A lower total on what a method did solve is no win if it failed where the baseline did not.
    lost = (
        set(pairs.loc[pairs["base_solved"] & ~pairs["solved"], "method"]) if failures != "penalty" else set()
    )
    footers: dict[str, Any] = {
        "Problems counted": lambda row, cost, method: number(row["problems"], tone="muted"),
        "Total": lambda row, cost, method: cost_cell(row["total"], cost),
        "Baseline on the same": lambda row, cost, method: cost_cell(row["baseline"], cost, "muted"),
        "% of baseline": lambda row, cost, method: percent(row["percent"] / 100, method not in lost),
    }
    for heading, make in footers.items():
        cells = [make(summed[cost].loc[method], cost, method) for method in methods for cost in costs]
        rows.append([words(heading), *[words("")] * (len(lead) - 1), *cells])
    higher = "†: at a higher minimum than another method, so not solved"
    higher += "." if failures == "penalty" else ", though totalled if the baseline ended there too."
    return Table(
        papers_title(baseline),
        ["Function", "n", "Start"][: len(lead)] + [COSTS[cost] for _ in methods for cost in costs],
        rows,
        sentences(GLOSS, "F: failed.", higher, FAILURES[failures]),
        groups=[""] * len(lead) + [method for method in methods for _ in costs],
        footer=len(footers),
    )
