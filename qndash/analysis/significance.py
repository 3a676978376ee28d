"""What the papers' totals leave out: how often a method wins, by how much, and whether that could be chance.

One function at four sizes or from ten starts is one piece of evidence, so functions are the unit of both
the bootstrap and the test.
"""

import math
from typing import Any

import numpy as np
import pandas as pd
import scipy  # scipy.stats takes a second to load, and loads on first use

from qndash.analysis.pairs import paired, ratios

LEVEL = 0.05
RESAMPLES = 2000
FEWEST_FUNCTIONS = 6  # with fewer, the signed-rank test cannot reach the level
TIES = {"seconds": 0.05}  # times this close are equal; counts must match


def holm(p_values: pd.Series) -> pd.Series:
    ordered = p_values.dropna().sort_values()
    return (ordered * np.arange(len(ordered), 0, -1)).cummax().clip(upper=1).reindex(p_values.index)


def _interval(sums: Any, counts: Any) -> tuple[float, float]:
    if len(sums) < 2:
        return math.nan, math.nan
    drawn = np.random.default_rng(0).integers(len(sums), size=(RESAMPLES, len(sums)))
    low, high = np.exp(
        np.quantile(sums[drawn].sum(axis=1) / counts[drawn].sum(axis=1), [LEVEL / 2, 1 - LEVEL / 2])
    )
    return low, high


def signed_rank_p(differences: Any) -> float:
    differences = np.round(differences[np.abs(differences) > 1e-12], 12)
    if not differences.size:
        return 1.0
    # With ties SciPy's default enumerates permutations, for seconds. The exact law without ties is as safe.
    return float(
        scipy.stats.wilcoxon(differences, method="exact" if differences.size <= 50 else "asymptotic").pvalue
    )


def _summarise(pairs: pd.DataFrame, tie: float) -> dict[str, Any]:
    logs, status = pairs["log_ratio"], pairs["status"]
    by_function = logs.dropna().groupby(pairs["problem"]).agg(["sum", "count"])
    sums, counts = by_function["sum"].to_numpy(), by_function["count"].to_numpy()
    gained, lost = int((status == "only-method").sum()), int((status == "only-baseline").sum())
    low, high = _interval(sums, counts)
    return {
        "runs": len(pairs),
        "solved": int(pairs["success"].sum()),
        "gained": gained,
        "lost": lost,
        "wins": gained + int((logs < -tie).sum()),
        "ties": int((logs.abs() <= tie).sum()),
        "losses": lost + int((logs > tie).sum()),
        "elsewhere": int((status == "different-minimum").sum()),
        "functions": len(sums),
        "ratio": math.exp(logs.mean()),
        "low": low,
        "high": high,
        "p": signed_rank_p(sums / counts) if len(sums) else math.nan,
    }


def summary(table: pd.DataFrame, baseline: str, cost: str) -> pd.DataFrame:
    """A row a method. `ratio` is the geometric mean of its cost over the baseline's, on comparable runs."""
    pairs = paired(table, baseline)
    pairs["log_ratio"] = np.log(ratios(pairs, cost))
    tie = math.log1p(TIES.get(cost, 1e-12))
    rows = {method: _summarise(own, tie) for method, own in pairs.groupby("method", sort=False)}
    found = pd.DataFrame.from_dict(rows, orient="index")
    if found.empty:
        return found
    found["p_holm"] = holm(found["p"].drop(baseline))
    found["finding"] = [_finding(row) for row in found.itertuples()]
    return found


def _finding(row: Any) -> str:
    if row.functions < FEWEST_FUNCTIONS:
        return "too-few"
    if row.p_holm < LEVEL and (row.high < 1 or row.low > 1):
        return "cheaper" if row.high < 1 else "dearer"
    return "unclear"


def _difference(ratio: float, baseline: str, cost_name: str) -> str:
    if ratio >= 2:
        return f"{ratio:.1f} times the {cost_name} of {baseline}"
    return f"{abs(ratio - 1):.0%} {'fewer' if ratio < 1 else 'more'} {cost_name} than {baseline}"


def _cost_verdict(row: Any, baseline: str, cost_name: str) -> str:
    functions = f"{row.functions} function{'s' * (row.functions != 1)}"
    if not row.functions:
        return f"has no run whose cost can be set against {baseline}'s"
    if row.finding == "too-few":
        return f"cannot be ranked against {baseline} on {functions}"
    needs = f"needs {_difference(row.ratio, baseline, cost_name)}"
    if row.finding != "unclear":
        return needs
    if row.high < 1 or row.low > 1:  # a gap that the reader can see, but that the corrected test leaves open
        return f"{needs} here, but on {functions} that is no clear difference"
    return f"shows no clear difference from {baseline} in {cost_name}"


def verdict(row: Any, baseline: str, cost_name: str) -> str:
    """One sentence for a row of `summary`. Failures come first, whatever the cost says."""
    cost, balance = _cost_verdict(row, baseline, cost_name), row.gained - row.lost
    if not balance:
        return f"{row.Index} {cost}."
    solves = f"solves {abs(balance)} {'more' if balance > 0 else 'fewer'} problem{'s' * (abs(balance) > 1)}"
    return f"{row.Index} {solves}; {'where both succeed, ' * (row.functions > 0)}it {cost}."
