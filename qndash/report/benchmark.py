"""The Benchmark page's reading of a results table, ours or anyone's."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import pandas as pd

from qndash.analysis import profiles, significance
from qndash.analysis.pairs import COST_FLOORS
from qndash.report import profiles as charts
from qndash.report.chart import Chart
from qndash.report.improvement import COST_NAMES, papers_table
from qndash.report.style import Style, styles, styles_by_name
from qndash.report.table import MISSING, Table, listed, number, words
from qndash.study.imports.table import ImportedTable
from qndash.study.results import Results
from qndash.study.run import Run
from qndash.study.view import View


def _wins(row: Any) -> bool:
    return row.finding == "cheaper" and row.gained >= row.lost


def _ratio_tone(row: Any, least: float) -> str:
    if row.ratio == least < 1:
        return "best"
    return "good" if _wins(row) else "bad" if row.finding == "dearer" else ""


class Benchmark:
    """`runs` go with the table's rows, and allow profiles at an accuracy. A bare table has none."""

    def __init__(
        self,
        table: pd.DataFrame,
        baseline: str,
        styles: Mapping[str, Style],
        view: View,
        runs: Sequence[Run] = (),
    ) -> None:
        self.table, self.baseline, self.styles, self.view, self.runs = table, baseline, styles, view, runs
        self.cost_name = COST_NAMES[view.cost]

    @classmethod
    def of(cls, results: Results, view: View) -> "Benchmark":
        baseline = results.method_name(view.baseline)
        kept = ~results.table["method"].isin(view.left_out) | (results.named["method"] == baseline)
        runs = [run for run, keep in zip(results.runs, kept, strict=True) if keep]
        return cls(results.named[kept], baseline, styles(results.spec), view, runs)

    @classmethod
    def of_table(cls, imported: ImportedTable, view: View) -> "Benchmark":
        methods, table, costs = imported.methods(), imported.table, imported.costs()
        baseline = view.baseline if view.baseline in methods else methods[0]
        kept = ~table["method"].isin(view.left_out) | (table["method"] == baseline)
        view = view if view.cost in costs else view.replace(cost=costs[0])
        return cls(table[kept], baseline, styles_by_name(methods), view)

    @cached_property
    def summary(self) -> pd.DataFrame:
        return significance.summary(self.table, self.baseline, self.view.cost)

    def _rivals(self) -> list[Any]:
        return [row for row in self.summary.itertuples() if row.Index != self.baseline]

    def headline(self) -> str:
        rivals = self._rivals()
        if all(row.finding == "too-few" for row in rivals):
            return f"A verdict on cost needs two methods and {significance.FEWEST_FUNCTIONS} functions that both solve."
        groups = {
            f"Clearly fewer {self.cost_name} than {self.baseline}": [row for row in rivals if _wins(row)],
            "Clearly more": [row for row in rivals if row.finding == "dearer"],
            "Fewer problems solved": [row for row in rivals if row.lost > row.gained],
            "More problems solved": [row for row in rivals if row.lost < row.gained],
        }
        named = [(text, [row.Index for row in rows]) for text, rows in groups.items()]
        return " ".join(
            f"{text}: {listed(names or ['none'])}."
            for place, (text, names) in enumerate(named)
            if names or not place
        )

    def scores(self) -> Table:
        rows = []
        # The best ratio is taken among methods that solve no fewer problems than the baseline.
        least = min([1.0, *(row.ratio for row in self._rivals() if row.gained >= row.lost and row.functions)])
        for row in self.summary.itertuples():
            cells = [
                words(row.Index, style=self.styles[row.Index]),
                number(row.solved, suffix=f" of {row.runs:,}"),
            ]
            if row.Index == self.baseline:
                rows.append([*cells, *[number(None)] * 4, words("The baseline.", "muted")])
                continue
            interval = MISSING if pd.isna(row.low) else f"{row.low:.2f} to {row.high:.2f}"
            rows.append(
                [
                    *cells,
                    words(
                        f"{row.wins} / {row.ties} / {row.losses}"
                        + f" ({row.elsewhere}†)" * bool(row.elsewhere)
                    ),
                    number(row.ratio, ".2f", _ratio_tone(row, least)),
                    words(interval),
                    number(row.p_holm, ".2g"),
                    words(significance.verdict(row, self.baseline, self.cost_name)),
                ]
            )
        return Table(
            f"Verdicts against {self.baseline}",
            ["Method", "Solved", "Win / tie / loss", "Ratio", "95% interval", "p", "Verdict"],
            rows,
            f"Ratio: the geometric mean of {self.cost_name} over the baseline's, where both reached the same minimum "
            f"(†: left out, at another). A cost below {COST_FLOORS[self.view.cost]:g} counts as that. The bootstrap "
            "interval and Wilcoxon's p, with Holm's correction, take each function as one observation."
            + self._doubts(),
        )

    def _doubts(self) -> str:
        doubted = self.table[self.table["success"] & self.table["warning"].fillna("").astype(bool)]
        if doubted.empty:
            return ""
        return (
            f" Successes that carry a warning, such as of a saddle: {len(doubted):,}, "
            f"on {listed(list(doubted['problem'].unique()[:5]))}{' among others' * (doubted['problem'].nunique() > 5)}."
        )

    def intervals(self) -> Chart:
        rivals = self.summary.drop(self.baseline, errors="ignore")
        colours = [self.styles[name].colour for name in rivals.index]
        return charts.ratio_chart("Cost ratio", rivals, colours, f"{self.cost_name} / {self.baseline}'s")

    def totals(self) -> Table:
        costs = ("seconds",) if self.view.cost == "seconds" else ("nit", "nfev")
        return papers_table(self.table, self.baseline, self.view.failures, costs)

    @property
    def accuracy(self) -> float | None:
        return self.view.accuracy if self.runs else None

    def solved_means(self) -> str:
        if self.accuracy is None:
            return "Solved means converged, at the lowest minimum that any of these methods found."
        return f"Solved means f ≤ f_L + {self.accuracy:g}·(f(x₀) − f_L), where f_L is the lowest f of these methods."

    @cached_property
    def matrix(self) -> pd.DataFrame:
        cost = self.view.cost
        if self.accuracy is None:
            costs = profiles.costs_to_converge(self.table, cost)
        else:
            costs = profiles.costs_to_accuracy(
                self.table, [run.columns() for run in self.runs], cost, self.accuracy
            )
        return profiles.cost_matrix(self.table, costs, cost)

    def _defined(self, chart: Chart) -> Chart:
        return replace(chart, note=f"{chart.note} {self.solved_means()}")

    def performance(self) -> Chart:
        return self._defined(charts.performance_profile(self.matrix, self.styles, self.view.cost))

    def data(self) -> Chart:
        return self._defined(charts.data_profile(self.matrix, self.styles, self.view.cost))

    def log_ratios(self) -> Chart:
        return self._defined(charts.log_ratio_profiles(self.matrix, self.styles, self.baseline))

    def heat_map(self) -> Chart:
        return self._defined(charts.heat_map(self.matrix, self.view.cost))

    def scaling(self) -> Chart:
        return self._defined(charts.cost_against_n(self.matrix, self.styles, self.view.cost))

    def safeguards(self) -> Table:
        events = {"indefinite": "H not positive definite", "skips": "Update skipped", "restarts": "Restarted"}
        rows = []
        for method, own in self.table.dropna(subset="skips").groupby("method", sort=False):
            shares = [
                ((own[event] > 0).mean(), own[event].sum() / max(own["nit"].sum(), 1)) for event in events
            ]
            cells = [
                number(100 * share, ".1f", "" if share else "muted", "%") for pair in shares for share in pair
            ]
            rows.append([words(method, style=self.styles[str(method)]), *cells])
        return Table(
            "How often the safeguards were needed",
            ["Method", *["of runs", "of iterations"] * len(events)],
            rows,
            "Definiteness is that of exact arithmetic. SciPy's solvers do not report these.",
            groups=["", *(name for name in events.values() for _ in range(2))],
        )
