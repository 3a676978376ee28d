import pandas as pd
import pytest

from qndash.analysis.errata import errata
from qndash.analysis.reproduction import agreement, printed_rows, side_by_side, switched
from qndash.report.examples import example_1_as_printed
from qndash.report.gain import AS_SET, Gain
from qndash.report.paper import Reproduction
from qndash.study.job import Job
from qndash.study.papers import papers


def rerun(id):
    return Job(papers()[id].protocol(full=False), None).run()


@pytest.mark.parametrize("paper", list(papers()), ids=lambda paper: paper.id)
def test_each_printed_row_meets_its_own_problem(paper):
    results = rerun(paper.id)
    rows = side_by_side(paper, results)
    assert rows.our_new_nit.notna().all()
    assert ((rows.printed_n.astype(int) - rows.n).between(0, 3)).all()
    assert results.spec.storage() == "dense"
    if paper.percentages:
        assert len(printed_rows(paper)) == len(paper.protocol().instances())
        renamed = {"Gedger": "edger", "Resip": "recipe"}
        assert all(
            row.problem.startswith(
                renamed.get(row.function, "" if row.function[0] == "G" else row.function[:2].lower())
            )
            for row in rows.itertuples()
        )


@pytest.mark.parametrize(
    ("id", "stated", "added"),
    [
        ("psi-sr1", [4661, 1468, 63452, 5084], [9444, 1664, 80456, 5640]),
        ("logistic-dfp", [5076, 3925, 20598, 13286], [5076, 3925, 20598, 13286]),
    ],
)
def test_printed_totals_stand_beside_recomputed_ones(id, stated, added):
    rows = Reproduction(papers()[id], rerun(id)).totals().rows
    assert [[row[column].value for column in (1, 2, 4, 5)] for row in rows[:2]] == [stated, added]


def test_agreement_on_a_worked_case():
    rows = pd.DataFrame(
        {
            "new_nit": ["100", "100", "5", "FF", "FF"],
            "our_new_nit": [120, 50, 7, 9, 9],
            "our_new_success": [True, True, True, False, True],
        }
    )
    assert agreement(rows, "new", "nit") == (5, 3, pytest.approx(1.4))


def test_the_psi_sr1_baseline_column_is_sr1_without_the_restart():
    paper = papers()["psi-sr1"]
    name, spec = next(iter(switched(paper, paper.protocol(full=False)).items()))
    gain = Gain(paper, {AS_SET: rerun("psi-sr1"), name: Job(spec, None).run()})
    assert gain.better_fits().startswith("SR1's column fits better without the restart")
    update, restart = gain.effects().of_total
    assert abs(update - 1) < 0.2 < restart - 1


def test_example_1_has_two_misprints():
    rows = example_1_as_printed(papers()["msr1"].protocol()).rows
    assert [(row[1].text, row[3].text) for row in rows if row[4].text == "no"] == [
        ("g₂", "(1, -1)"),
        ("P₁", "(0, 3)"),
    ]


@pytest.mark.parametrize(
    ("id", "figure"),
    [
        ("msr1", "f is 51.1"),
        ("psi-sr1", "det H₊ is 0,"),
        ("logistic-dfp", "72 for DFP, 89 at"),
        ("beta-bfgs", "0.19979"),
        ("convex", "it is -0.183"),
    ],
)
def test_points_in_the_text_are_computed(id, figure):
    assert figure in " ".join(errata(id))
