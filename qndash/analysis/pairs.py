"""Each run beside its baseline's run on the same problem. Status is settled before cost is looked at."""

import numpy as np
import pandas as pd

from qndash.study.columns import INSTANCE

# A ratio needs a positive cost. Anything below these counts as equal to them.
COST_FLOORS = {"nit": 1.0, "nfev": 1.0, "njev": 1.0, "seconds": 1e-4}
# Two converged values of f differ when the gap exceeds what their gradients explain over a unit distance
# (10⁻⁵ each where a table gives none), plus this share of 1 + |f|.
SAME_MINIMUM = 1e-6
ASSUMED_GRAD_NORM = 1e-5


def different_minima(f: pd.Series, g: pd.Series, other_f: pd.Series, other_g: pd.Series) -> pd.Series:
    explained = g.fillna(ASSUMED_GRAD_NORM) + other_g.fillna(ASSUMED_GRAD_NORM)
    return (f - other_f).abs() > explained + SAME_MINIMUM * (1 + np.minimum(f.abs(), other_f.abs()))


def paired(table: pd.DataFrame, baseline: str) -> pd.DataFrame:
    """The runs whose baseline has run too, with its columns as `base_…`, and a `status`:

    comparable, different-minimum, only-method (only it succeeded), only-baseline or neither.
    """
    kept = ["success", "f", "grad_norm", *(cost for cost in COST_FLOORS if cost in table)]
    base = table.loc[table["method"] == baseline, [*INSTANCE, *kept]]
    pairs = table.merge(base.rename(columns={name: f"base_{name}" for name in kept}), on=INSTANCE)
    apart = different_minima(pairs["f"], pairs["grad_norm"], pairs["base_f"], pairs["base_grad_norm"])
    solved, base_solved = pairs["success"], pairs["base_success"]
    pairs["status"] = np.select(
        [solved & base_solved & apart, solved & base_solved, solved, base_solved],
        ["different-minimum", "comparable", "only-method", "only-baseline"],
        "neither",
    )
    return pairs


def ratios(pairs: pd.DataFrame, cost: str) -> pd.Series:
    """Cost over the baseline's, for comparable runs only."""
    floor = COST_FLOORS[cost]
    ratio = pairs[cost].clip(lower=floor) / pairs[f"base_{cost}"].clip(lower=floor)
    return ratio.where(pairs["status"] == "comparable")
