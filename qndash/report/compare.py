"""The Compare page's reading of a study."""

from collections.abc import Mapping
from dataclasses import replace

from qndash import limits
from qndash.analysis.pairs import paired, ratios
from qndash.report import traces
from qndash.report.chart import Chart
from qndash.report.improvement import papers_table, runs_table
from qndash.report.paths import paths
from qndash.report.rounding import rounding_check
from qndash.report.style import styles
from qndash.report.table import Table, listed
from qndash.study.results import Results
from qndash.study.spec import Instance, StudySpec
from qndash.study.view import View

ROUNDING_TAB = "Is this rounding?"
PERTURBATION = 0.01


def instance_name(instance: Instance) -> str:
    start = "" if instance.start == "standard" else f", start {instance.start}"
    return f"{instance.problem.name}, n = {instance.n:,}{start}"


class Comparison:
    """The runs on the problem in view, against the baseline in view."""

    def __init__(self, results: Results, view: View) -> None:
        self.results, self.view = results, view
        self.instances = results.spec.instances()
        self.instance = self.instances[min(view.instance, len(self.instances) - 1)]
        self.runs = results.on(self.instance)
        self.table = Results(results.spec, tuple(self.runs)).named
        self.styles = styles(results.spec)
        self.baseline = results.method_name(view.baseline)

    def headline(self) -> str:
        pairs = paired(self.table, self.baseline)
        if pairs.empty:
            return ""
        sentences, ratio = [], ratios(pairs, "nfev")
        if len(pairs) > 1 and ratio.count() > 1:
            best = pairs[ratio == ratio.min()]
            share = (
                "" if self.baseline in best["method"].values else f", {ratio.min():.0%} of {self.baseline}'s"
            )
            sentences.append(
                f"Fewest evaluations: {listed(list(best['method']))} ({best['nfev'].iloc[0]:,.0f}{share})."
            )
        for mask, fact in (
            (~pairs["success"], "failed"),
            (pairs["status"] == "only-method", f"converged where {self.baseline} did not"),
            (pairs["status"] == "different-minimum", "ended at a different minimum"),
            (pairs["indefinite"] > 0, "lost positive definiteness"),
        ):
            if mask.any():
                sentences.append(f"{listed(list(pairs['method'][mask]))} {fact}.")
        return " ".join(sentences) or f"{listed(list(pairs['method']))} converged."

    def remarks(self) -> list[str]:
        """Doubts, and what to try after a failure, with the methods that each concerns."""
        concerned: dict[str, list[str]] = {}
        for run in self.table.itertuples():
            if remark := run.warning if run.success else run.message:
                concerned.setdefault(remark, []).append(run.method)
        return [f"{listed(names)}: {remark}" for remark, names in concerned.items()]

    def convergence(self) -> Chart:
        view = self.view
        return traces.convergence(self.runs, self.styles, view.measure, view.against, view.side_by_side)

    def determinant(self) -> Chart:
        return traces.determinant(self.runs, self.styles, self.view.side_by_side)

    def definiteness(self) -> Chart:
        return traces.definiteness(self.runs)

    def eigenvalues(self) -> Chart:
        return traces.eigenvalues(self.runs, self.styles)

    def paths(self) -> Chart:
        return paths(self.instance.build(), self.runs, self.styles)

    def outcomes(self) -> Table:
        return runs_table(self.table, self.baseline, self.styles)

    def totals(self) -> Table:
        return papers_table(self.results.named, self.baseline)

    def rounding_studies(self) -> dict[str, StudySpec]:
        """The problem in view in the other storage, and from a start perturbed enough to part equal blocks."""
        spec = self.results.spec.focused(self.instance)
        other = "subspace" if spec.storage() == "dense" else "dense"
        studies = {}
        if other == "subspace" or self.instance.n <= limits.DENSE_DIMENSION.value:
            studies[f"{other} storage"] = spec.replace(settings=replace(spec.settings, storage=other))
        size = spec.starts.perturbation or PERTURBATION
        seed = self.instance.seed + bool(spec.starts.perturbation)
        studies["perturbed start"] = spec.replace(starts=spec.starts.replace(perturbation=size, seeds=[seed]))
        return studies

    def rounding(self, reruns: Mapping[str, Results]) -> tuple[str, Table, Chart]:
        variants = {
            f"as run ({self.results.spec.storage()})": Results(self.results.spec, tuple(self.runs)),
            **reruns,
        }
        return rounding_check(variants, self.styles, self.view)

    def overview(self) -> Chart:
        """Convergence on each problem, up to as many as fit a page."""
        view, shown = self.view, self.instances[:12]
        charts = [
            traces.convergence(self.results.on(i), self.styles, view.measure, view.against) for i in shown
        ]
        panels = [
            replace(chart.panels[0], title=instance_name(i)) for i, chart in zip(shown, charts, strict=True)
        ]
        note = f"The first {len(shown)} of {len(self.instances)} problems." if shown != self.instances else ""
        return Chart("Convergence on every function", panels, note, columns=min(3, len(panels)))
