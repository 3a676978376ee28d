"""The Sensitivity page's reading of a sweep."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from qndash.analysis import sensitivity
from qndash.problems import PROBLEMS
from qndash.report import sweep_charts as charts
from qndash.report.benchmark import Benchmark
from qndash.report.chart import Chart
from qndash.report.compare import instance_name
from qndash.report.improvement import COST_NAMES
from qndash.report.style import entry_styles
from qndash.report.table import Table, listed, number, words
from qndash.study.results import Results
from qndash.study.spec import StudySpec
from qndash.study.suites import suite_problems
from qndash.study.sweep import sweepable
from qndash.study.view import View

CHARGE = (
    "Cost is the geometric mean over problems and starts. A run that fails, or ends at a higher minimum than "
    f"another, is charged {sensitivity.FAILURE_CHARGE} times the dearest success on its problem."
)
GOOD_VALUE_TAB, HELD_OUT_PART = "Find a good value", "held out"
HELD_OUT = 20  # functions on which a chosen value is scored


def _rounded(cost: float) -> str:
    return f"{cost:,.0f}" if cost >= 100 else f"{cost:.3g}"


class Sensitivity:
    def __init__(self, results: Results, view: View) -> None:
        self.results, self.spec, self.view = results, results.spec, view
        if self.spec.sweep is None:
            raise ValueError("This study has no sweep.")
        self.sweep, self.method = self.spec.sweep, self.spec.methods[-1]
        parameters = sweepable(self.method, self.spec.settings.line_search)
        self.symbols = [parameters[name].symbol for name in self.sweep.names]
        self.unit = COST_NAMES[view.cost]
        instances = self.spec.instances()
        self.instance = instances[min(view.instance, len(instances) - 1)]
        self.runs = sensitivity.charged(results.table, view.cost)
        scores = sensitivity.by_method(self.runs)
        firsts = results.table.drop_duplicates("method").set_index("method")
        values = {f"value{place}": firsts[name] for place, name in enumerate(self.sweep.names)}
        scores = scores.assign(point=firsts["point"], method_name=firsts["method_name"], **values)
        # Only methods with equally many runs can be compared while the sweep is filling in.
        scores = scores[scores["runs"] == scores["runs"].max()]
        self.points, self.baselines = scores[scores["point"].notna()], scores[scores["point"].isna()]
        self.complete = len(results.runs) == self.spec.run_count()

    def title(self) -> str:
        return f"{self.method.label or self.method.definition.name}: sensitivity to {listed(self.symbols)}"

    def _at(self, point: pd.Series) -> str:
        return ", ".join(
            f"{symbol} = {point[f'value{place}']:.4g}" for place, symbol in enumerate(self.symbols)
        )

    @cached_property
    def good(self) -> tuple[str, list[str]] | None:
        return sensitivity.good_points(self.runs[self.runs["point"].notna()]) if self.complete else None

    def headline(self) -> str:
        if not self.good:
            return "No run of the sweep succeeded." if self.complete else ""
        best, alive = self.points.loc[self.good[0]], self.points["cost"][self.points["failed"] < 1]
        span = f"{_rounded(alive.min())} to {_rounded(alive.max())} {self.unit}"
        text = f"Cost runs from {span}, lowest at {self._at(best)}."
        for row in self.baselines.itertuples():
            text += f" {row.method_name} " + ("fails." if row.failed == 1 else f"takes {_rounded(row.cost)}.")
        if self.sweep.kind == "sobol" and self.indices["total"].max() > 0:
            text += f" {self.indices['total'].idxmax()} matters most."
        return text

    @cached_property
    def indices(self) -> pd.DataFrame:
        return sensitivity.sobol(np.log(self.points["cost"].fillna(1.0)), self.symbols)

    def charts(self) -> list[Chart]:
        """The first is the sweep itself. Its points' ids are their places in the sweep."""
        sweep, points = self.sweep, self.points
        if points.empty or (sweep.kind == "sobol" and not self.complete):
            return []
        if sweep.kind == "sobol":
            drawn = [charts.sobol_chart(self.indices)]
        elif sweep.kind == "triangle":
            drawn = [charts.triangle(points, sweep.ranges[0].points, self.unit)]
        elif len(sweep.ranges) == 2:
            drawn = [charts.grid_map(points, sweep.ranges, self.symbols, self.unit)]
        else:
            drawn = self._one_parameter()
        failures = (
            f" {self.runs['failed'].sum():,} of {len(self.runs):,} runs were so charged."
            if self.runs["failed"].any()
            else ""
        )
        return [replace(drawn[0], note=drawn[0].note + CHARGE + failures), *drawn[1:]]

    def _one_parameter(self) -> list[Chart]:
        swept, symbol = self.sweep.ranges[0], self.symbols[0]
        *others, style = entry_styles(self.spec.methods)
        styles = dict(zip(self.spec.method_names(), others, strict=False))
        lines = {
            row.method_name: (row.cost, styles[row.Index])
            for row in self.baselines.itertuples()
            if row.failed < 1
        }
        x, own = charts.range_axis(swept, symbol), (self.method.label or self.method.definition.name, style)
        family = [run for run in self.results.on(self.instance) if "point" in run.row]
        drawn = [
            charts.cost_curve(self.points, lines, x, own, self.unit),
            charts.definite_share(self.points, x, own),
        ]
        if family:  # problems are run in a scrambled order, so this one's turn may be still to come
            drawn.append(
                charts.curve_family(family, swept, symbol, self.view.cost, instance_name(self.instance))
            )
        return drawn

    def table(self) -> Table:
        if self.sweep.kind == "sobol" and self.complete:
            columns = [f"{order}{end}" for order in ("first", "total") for end in ("", "_low", "_high")]
            rows = [
                [words(name), *(number(row[c], ".3f") for c in columns)]
                for name, row in self.indices.iterrows()
            ]
            groups = ["", *["Alone"] * 3, *["With interactions"] * 3]
            return Table("Sobol indices", ["Parameter", *["index", "low", "high"] * 2], rows, CHARGE, groups)
        rows = [
            [
                *(number(point[f"value{place}"], ".4g") for place in range(len(self.symbols))),
                number(
                    point["cost"] if point["failed"] < 1 else None,
                    ".4g",
                    "best" if self.good and key == self.good[0] else "",
                ),
                *(number(100 * point[share], ".0f", suffix="%") for share in ("failed", "definite")),
            ]
            for key, point in self.points.iterrows()
        ]
        return Table(
            "The sweep",
            [*self.symbols, self.unit.capitalize(), "Failed", "H positive definite"],
            rows,
            CHARGE,
        )

    def run_at(self, point: int) -> StudySpec:
        baselines = self.spec.methods[:-1]
        return self.spec.focused(self.instance, [*baselines, self.spec.entries[len(baselines) + point]])

    def recommendation(self) -> str:
        if not self.good:
            return ""
        best, good = self.points.loc[self.good[0]], self.points.index.isin(self.good[1])
        if len(self.symbols) == 1:
            spans = sensitivity.stretches(self.points["value0"].tolist(), good)
            where = f"{self.symbols[0]} = " + listed(
                [f"{a:.4g}" + f" to {b:.4g}" * (b > a) for a, b in spans]
            )
        else:
            ends = [
                self.points[f"value{place}"][good].agg(["min", "max"]) for place in range(len(self.symbols))
            ]
            box = listed(
                [f"{symbol} {a:.3g} to {b:.3g}" for symbol, (a, b) in zip(self.symbols, ends, strict=True)]
            )
            where = f"{good.sum()} of {len(good)} points, lying within {box}"
        text = f"Best here: {self._at(best)}. About as good (within 5%, or one standard error): {where}."
        if self.sweep.kind == "grid" and any(
            best[f"value{i}"] in (r.low, r.high) for i, r in enumerate(self.sweep.ranges)
        ):
            text += " The best lies on the edge of the sweep, so widen it."
        if len(self.baselines) and (first := self.baselines.iloc[0])["failed"] < 1:
            text += f" Its cost is {best['cost'] / first['cost']:.2f} of {first['method_name']}'s, which flatters it."
        return text

    def held_out_study(self) -> StudySpec | None:
        """The best point, the unswept method and the baselines, on functions that the sweep never saw."""
        if not self.good:
            return None
        seen = {problem.id.removeprefix("cutest:") for problem in self.spec.problems}
        candidates = [*suite_problems("psi-sr1-paper"), *suite_problems("mgh")]
        unseen = [
            id for id in dict.fromkeys([*(p.id for p in candidates), *PROBLEMS.ids()]) if id not in seen
        ]
        if not unseen:
            return None
        best = self.run_at(int(self.points.loc[self.good[0], "point"])).methods[-1]
        name = self.method.label or self.method.definition.name
        methods = [
            *self.spec.methods[:-1],
            self.method.replace(label=f"{name}, untuned"),
            best.replace(label=f"{name}, tuned"),
        ]
        return self.spec.replace(
            methods=methods, problems=unseen[:HELD_OUT], dimensions=[self.instance.n], starts={}, sweep=None
        )

    def held_out_scores(self, results: Results) -> Table:
        title = f"On {len(results.spec.problems)} functions that were not used to choose it"
        return replace(Benchmark.of(results, View(cost=self.view.cost)).scores(), title=title)
