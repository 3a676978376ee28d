"""What a sweep says: the cost at each point, which parameters matter, and which values are about as good."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import scipy

from qndash.analysis.pairs import COST_FLOORS
from qndash.analysis.profiles import costs_to_converge
from qndash.study.columns import INSTANCE

FAILURE_CHARGE = 2  # times the largest cost of any run that solved the same problem
AS_GOOD = 0.05  # within this share of the best, or within one standard error over functions (or starts)


def charged(table: pd.DataFrame, cost: str) -> pd.DataFrame:
    """The runs with `failed` and `log_cost`. A run that ends above the lowest minimum found has failed."""
    costs = costs_to_converge(table, cost).clip(lower=COST_FLOORS[cost]).replace(np.inf, np.nan)
    instances = [table[name] for name in INSTANCE]
    charge = FAILURE_CHARGE * costs.groupby(instances).transform("max")
    replicate = table.groupby(["problem", "n", "method"]).cumcount()
    return table.assign(failed=costs.isna(), log_cost=np.log(costs.fillna(charge)), replicate=replicate)


def by_method(runs: pd.DataFrame) -> pd.DataFrame:
    """`cost` is the geometric mean over problems and starts; `low` and `high` are its extremes over starts."""
    grouped = runs.groupby("method", sort=False)
    starts = np.exp(runs.groupby(["method", "replicate"])["log_cost"].mean()).groupby("method")
    found = pd.DataFrame(
        {"cost": np.exp(grouped["log_cost"].mean()), "low": starts.min(), "high": starts.max()}
    )
    found["failed"], found["runs"] = grouped["failed"].mean(), grouped.size()
    found["definite"] = 1 - grouped["indefinite"].sum(min_count=1) / (grouped["nit"].sum() + found["runs"])
    return found.reindex(runs["method"].unique())


def good_points(runs: pd.DataFrame) -> tuple[str, list[str]] | None:
    """The best method key, and all that are about as good. None if nothing succeeded."""
    if runs["failed"].all():
        return None
    unit = "problem" if runs["problem"].nunique() > 1 else "replicate"
    costs = runs.pivot_table("log_cost", unit, "method", sort=False)
    failed = runs.groupby("method")["failed"].mean()
    best = costs.mean()[failed < 1].idxmin()
    behind = costs.sub(costs[best], axis=0)
    good = (behind.mean() <= np.maximum(np.log1p(AS_GOOD), behind.sem().fillna(0))) & (
        failed.reindex(costs.columns) < 1
    )
    return best, list(costs.columns[good])


def stretches(values: Sequence[float], chosen: Sequence[bool]) -> list[tuple[float, float]]:
    """The first and last value of each unbroken run of chosen ones."""
    edges = np.flatnonzero(np.diff(np.r_[False, chosen, False])).reshape(-1, 2)
    return [(values[first], values[after - 1]) for first, after in edges]


def sobol(outputs: Any, names: Sequence[str]) -> pd.DataFrame:
    """First-order and total indices with 95% bootstrap intervals, from outputs in `Sweep.points` order."""
    blocks = np.asarray(outputs, dtype=float).reshape(len(names) + 2, -1)

    def indices(drawn: Any) -> Any:
        A, B, *AB = blocks[:, None, drawn]
        found = scipy.stats.sobol_indices(func={"f_A": A, "f_B": B, "f_AB": np.array(AB)}, n=blocks.shape[1])
        return found.first_order, found.total_order

    # SciPy's own bootstrap cannot be seeded, and a shared link must show the same intervals.
    resamples = np.random.default_rng(0).integers(blocks.shape[1], size=(500, blocks.shape[1]))
    with np.errstate(invalid="ignore", divide="ignore"):
        estimate = np.array(indices(np.arange(blocks.shape[1])))
        low, high = np.quantile([indices(drawn) for drawn in resamples], [0.025, 0.975], axis=0)
    columns = ["first", "total", "first_low", "total_low", "first_high", "total_high"]
    return pd.DataFrame(np.vstack([estimate, low, high]).T, list(names), columns)
