"""The papers' totals, with the baseline at 100%, under a stated treatment of failures."""

import numpy as np
import pandas as pd

from qndash.analysis.pairs import COST_FLOORS, paired
from qndash.study.columns import INSTANCE

FAILURES = {
    "pairwise": "Each method is totalled against the baseline over the problems that both solved, at the "
    "same minimum.",
    "common": "Totals cover the problems that every method solved, at the baseline's minimum.",
    "penalty": "A failure is charged twice the largest cost that any method had on its problem. Problems "
    "that nobody solved, and runs at another minimum than the baseline's, are left out.",
}


def totals(table: pd.DataFrame, baseline: str, cost: str, failures: str = "pairwise") -> pd.DataFrame:
    """By method: the problems counted, its total, the baseline's total on those, and the percentage."""
    pairs = paired(table, baseline)
    by_instance = [pairs[name] for name in INSTANCE]
    own, base = pairs[cost], pairs[f"base_{cost}"]
    counted = pairs["status"] == "comparable"
    if failures == "common":
        counted = counted.groupby(by_instance).transform("sum") == table["method"].nunique()
    elif failures == "penalty":
        charge = 2 * own.clip(lower=COST_FLOORS[cost]).groupby(by_instance).transform("max")
        own, base = own.where(pairs["success"], charge), base.where(pairs["base_success"], charge)
        counted = pairs["success"].groupby(by_instance).transform("any") & (
            pairs["status"] != "different-minimum"
        )
    counted &= own.notna() & base.notna()
    parts = pd.DataFrame({"problems": counted, "total": own.where(counted), "baseline": base.where(counted)})
    summed = parts.groupby(pairs["method"], sort=False).sum(min_count=1).reindex(table["method"].unique())
    floor = COST_FLOORS[cost]
    summed["percent"] = 100 * np.maximum(summed["total"], floor) / np.maximum(summed["baseline"], floor)
    return summed.fillna({"problems": 0})
