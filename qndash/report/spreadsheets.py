"""Rows as CSV. A spreadsheet that opens it must not take a label for a formula."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from qndash.study.results import COUNTS

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _field(value: Any) -> Any:
    if isinstance(value, str):
        return f"'{value}" if value.lstrip(" ").startswith(FORMULA_STARTS) else value
    return "" if value is pd.NA or (isinstance(value, float) and math.isnan(value)) else value


def csv_bytes(headings: Sequence[str], rows: Iterable[Sequence[Any]], encoding: str = "utf-8-sig") -> bytes:
    """By default with a byte-order mark, without which Excel garbles Greek letters."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_field, headings))
    writer.writerows(map(_field, row) for row in rows)
    return text.getvalue().encode(encoding)


def results_csv(table: pd.DataFrame) -> bytes:
    """For programs, so without the mark."""
    counted = table.astype(dict.fromkeys(COUNTS, "Int64"))
    return csv_bytes(list(table.columns), counted.itertuples(index=False), "utf-8")
