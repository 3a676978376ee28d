"""Every stated limit. A host changes one with its environment variable, such as QNDASH_MAX_DIMENSION."""

import os
from dataclasses import dataclass


@dataclass(frozen=True)
class Limit:
    name: str
    what: str
    default: int

    @property
    def variable(self) -> str:
        return f"QNDASH_MAX_{self.name}"

    @property
    def value(self) -> int:
        text = os.environ.get(self.variable)
        try:
            return self.default if text is None else int(float(text))
        except (ValueError, OverflowError):
            raise ValueError(f"{self.variable} must be a number, not {text!r}.") from None

    def check(self, amount: float) -> None:
        if amount > self.value:
            raise ValueError(f"{self.what} is limited to {self.value:,}; this asks for {amount:,}.")


DIMENSION = Limit("DIMENSION", "The dimension n", 1_000_000)
DENSE_DIMENSION = Limit("DENSE_DIMENSION", "With dense storage, the dimension n", 10_000)
SOLVER_BYTES = Limit("SOLVER_BYTES", "A run's storage, in bytes,", 2_000_000_000)
RUNS = Limit("RUNS", "The number of runs in a study", 100_000)
CACHE_BYTES = Limit("CACHE_BYTES", "The cache of runs, in bytes,", 1_000_000_000)
UPLOAD_BYTES = Limit("UPLOAD_BYTES", "The size of a file, in bytes,", 50_000_000)
UNPACKED_BYTES = Limit("UNPACKED_BYTES", "The unpacked size of a file, in bytes,", 500_000_000)
FORMULA_LENGTH = Limit("FORMULA_LENGTH", "The length of a formula, in characters,", 10_000)
FORMULA_DEPTH = Limit("FORMULA_DEPTH", "The nesting of a formula", 100)
FORMULA_WORK = Limit(
    "FORMULA_WORK", "The work of a formula, in operations over all terms of its sums,", 60_000_000
)
