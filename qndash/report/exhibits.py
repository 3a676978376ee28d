"""Everything that a page can show of a study, in reading order, for reports and exports."""

from collections.abc import Iterator, Mapping

from qndash.analysis.claims import check_claims
from qndash.analysis.errata import errata
from qndash.report.chart import Chart
from qndash.report.claims import claims_in_brief, claims_table
from qndash.report.examples import example_1_as_printed, example_steps
from qndash.report.gain import AS_SET, Gain
from qndash.report.paper import Reproduction
from qndash.report.table import Table
from qndash.study.papers import Paper
from qndash.study.results import Results

Exhibit = str | Table | Chart


def paper_exhibits(paper: Paper, variants: Mapping[str, Results]) -> Iterator[Exhibit]:
    spec = variants[AS_SET].spec
    reproduction = Reproduction(paper, variants[AS_SET])
    yield from (paper.method.citation, f"The claim: {paper.claim}", reproduction.headline())
    yield from (
        reproduction.scatter(),
        reproduction.agreement(),
        reproduction.totals() or "",
        reproduction.row_by_row(),
    )
    if len(variants) > 1:
        gain = Gain(paper, variants)
        yield from (gain.better_fits(), gain.headline(), gain.chart(), gain.conditions())
    findings = check_claims(spec.methods[1])
    yield from (claims_in_brief(findings), claims_table(spec.methods[1].name(), findings))
    if paper.id == "msr1":
        yield from (example_1_as_printed(spec), example_steps(spec, 0), example_steps(spec, 1))
    yield reproduction.assumptions()
    yield from errata(paper.id)
