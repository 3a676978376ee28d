"""A finished run: its row of the results table, and its trace."""

import json
import sys
import time
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from qndash.solver.arrays import Array

HISTORY = ("f", "nfev", "njev", "seconds")  # what every run keeps, for profiles and convergence curves
# A study's seconds are processor time, which other work on the machine does not inflate. Windows counts it
# too coarsely for short runs.
CLOCK = time.perf_counter if sys.platform == "win32" else time.thread_time


def pack(trace: pd.DataFrame) -> bytes:
    """One line of JSON (column names, and events by iteration), then the columns as little-endian doubles."""
    numbers = trace.drop(columns="event") if "event" in trace else trace
    events = {str(k): text for k, text in enumerate(trace.get("event", ())) if text}
    header = json.dumps({"columns": list(numbers.columns), "events": events})
    return header.encode() + b"\n" + numbers.to_numpy(dtype="<f8").T.tobytes()


@dataclass(frozen=True)
class Run:
    row: dict[str, Any]
    packed: bytes = b""  # empty for a run that raised

    def _unpack(self) -> tuple[dict[str, Array], dict[str, str]]:
        if not self.packed:
            return {name: np.empty(0) for name in HISTORY}, {}
        end = self.packed.index(b"\n")
        header = json.loads(self.packed[:end])
        values = np.frombuffer(self.packed, dtype="<f8", offset=end + 1).reshape(len(header["columns"]), -1)
        return dict(zip(header["columns"], values, strict=True)), header["events"]

    def is_whole(self) -> bool:
        """For a run from a file: whether its trace is well formed, and as long as its row says."""
        try:
            columns, events = self._unpack()
            length = self.row["nit"] + 1 if self.packed else 0
            return all(len(columns[name]) == length for name in HISTORY) and all(
                isinstance(e, str) for e in events.values()
            )
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            return False

    def columns(self) -> dict[str, Array]:
        """Views of the packed numbers: far cheaper than `trace` when reading thousands of runs."""
        return self._unpack()[0]

    @cached_property
    def trace(self) -> pd.DataFrame:
        columns, events = self._unpack()
        k = np.arange(len(columns["f"]))
        return pd.DataFrame({**columns, "nit": k, "event": [events.get(str(i), "") for i in k]})
