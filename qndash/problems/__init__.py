"""The catalogue of test functions."""

from typing import Any

from qndash.problems import cutest
from qndash.problems.blocks import BLOCK_FAMILIES
from qndash.problems.coupled import COUPLED_FAMILIES
from qndash.problems.mgh_fixed import FIXED_FAMILIES
from qndash.problems.mgh_scalable import SCALABLE_FAMILIES
from qndash.problems.problem import Family, Problem
from qndash.problems.quadratic import QUADRATIC
from qndash.registry import Registry

PROBLEMS = Registry(
    "problem", [*BLOCK_FAMILIES, *COUPLED_FAMILIES, QUADRATIC, *FIXED_FAMILIES, *SCALABLE_FAMILIES]
)


def family_named(name: str) -> Family:
    id = str(name).strip().lower()
    return cutest.family(id) if id.startswith(cutest.PREFIX) else PROBLEMS[name]


def get_problem(name: str, n: int | None = None, start: str = "standard", **params: Any) -> Problem:
    """A catalogue problem. Where n does not fit, `.n` is the largest size below it that does, or the least."""
    return family_named(name).problem(n, start, **params)
