"""A paper's printed rows beside ours, and how well they agree."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from qndash.study.columns import INSTANCE
from qndash.study.papers import Paper, printed
from qndash.study.results import Results
from qndash.study.spec import Instance, StudySpec, overridden

SIDES = ("baseline", "new")
CLOSE = 0.2  # a count agrees when it is within this share of the printed one, or within 2


def printed_rows(paper: Paper) -> pd.DataFrame:
    table = printed(paper.table)
    return table[table["n"] != ""]


def counts(cells: pd.Series) -> pd.Series:
    return pd.to_numeric(cells, errors="coerce")


def side_by_side(paper: Paper, results: Results) -> pd.DataFrame:
    """The printed rows whose size is in the study, with our runs as `our_baseline_…` and `our_new_…`."""
    spec, dimensions = results.spec, paper.protocol().dimensions
    cases = [(problem, asked) for problem in spec.problems for asked in dimensions or (None,)]
    rows = printed_rows(paper)
    instances = [Instance(problem, problem.size(asked)).identity for problem, asked in cases[: len(rows)]]
    rows = rows.rename(columns={"n": "printed_n", "start": "printed_start"})
    rows[INSTANCE] = pd.DataFrame(instances, rows.index)
    if dimensions:
        rows = rows[counts(rows["printed_n"]).isin(spec.dimensions)]
    for side, key in zip(SIDES, spec.method_names(), strict=True):
        ours = results.table[results.table["method"] == key].set_index(INSTANCE)[
            ["success", "nit", "nfev", "f"]
        ]
        rows = rows.join(ours.add_prefix(f"our_{side}_"), on=INSTANCE)
    return rows


class Agreement(NamedTuple):
    rows: int  # printed, and run by us
    close: int  # both failed, or the counts agree
    factor: float  # the median of the larger count over the smaller, where both succeeded


def agreement(rows: pd.DataFrame, side: str, cost: str) -> Agreement:
    if f"{side}_{cost}" not in rows:
        return Agreement(0, 0, math.nan)
    rows = rows[(rows[f"{side}_{cost}"] != "") & rows[f"our_{side}_success"].notna()]
    theirs, ours = counts(rows[f"{side}_{cost}"]), rows[f"our_{side}_{cost}"]
    if (
        rows[f"{side}_{cost}"] == "FF"
    ).any() or f"{side}_f" not in rows:  # elsewhere a failure has counts too
        ours = ours.where(rows[f"our_{side}_success"].astype(bool))
    close = ((ours - theirs).abs() <= np.maximum(2, CLOSE * theirs)) | (ours.isna() & theirs.isna())
    gaps = np.log(ours.clip(lower=1) / theirs).abs().dropna()
    return Agreement(len(rows), int(close.sum()), math.exp(gaps.median()) if len(gaps) else math.nan)


def switched(paper: Paper, spec: StudySpec) -> dict[str, StudySpec]:
    """The study with one thing changed at a time. The update is switched within each, by its two methods."""
    settings = spec.settings
    restart = "powell" if settings.restart == "none" else "none"
    search = {"line_search": "davidon"}
    if settings.line_search == "davidon":
        search = {"line_search": "strong-wolfe"}
    storage = "subspace" if spec.storage() == "dense" else "dense"
    studies = {
        "with Powell's restart" if restart == "powell" else "without the restart": replace(
            settings, restart=restart
        ),
        f"with the {search['line_search']} search": overridden(settings, search),
        f"in {storage} storage": replace(settings, storage=storage),
    }
    baseline, new = spec.methods
    return {name: spec.replace(settings=changed) for name, changed in studies.items()} | {
        f"with {name}": spec.replace(methods=[baseline, new.replace(params=new.params | params)])
        for name, params in paper.alternatives.items()
    }
