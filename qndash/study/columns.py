"""The columns of a results table."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

INSTANCE = ["problem", "n", "start"]
NUMBERS = [
    "nit",
    "nfev",
    "njev",
    "f",
    "grad_norm",
    "seconds",
    "f0",
    "f_min",
    "indefinite",
    "skips",
    "restarts",
]
COLUMNS = [
    *INSTANCE,
    "method",
    "success",
    "reason",
    *NUMBERS,
    "storage",
    "warning",
    "message",
    "problem_name",
    "method_name",
]
COUNTS = ["nit", "nfev", "njev", "indefinite", "skips", "restarts"]


def results_table(rows: Sequence[dict[str, Any]], more_numbers: Sequence[str] = ()) -> pd.DataFrame:
    table = pd.DataFrame(rows, columns=[*COLUMNS, *more_numbers])
    table = table.astype({"success": bool, "n": int} | dict.fromkeys([*NUMBERS, *more_numbers], float))
    return table.assign(warning=table["warning"].astype(object).fillna(""))
