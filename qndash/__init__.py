"""Compare quasi-Newton methods."""

from importlib import import_module
from importlib.metadata import version
from typing import Any

from qndash.problems import get_problem
from qndash.solver.gradient_check import check_gradient
from qndash.solver.minimize import minimize
from qndash.solver.scipy_method import scipy_method
from qndash.solver.single_update import update

_STUDIES = ["print_study", "read_study", "run_study", "write_study"]

__version__ = version("qndash")
__all__ = ["check_gradient", "get_problem", "minimize", "scipy_method", "update", *_STUDIES]


def __getattr__(name: str) -> Any:
    """The functions for whole studies load Plotly and more, so they are imported on first use."""
    if name in _STUDIES:
        return getattr(import_module("qndash.api"), name)
    raise AttributeError(f"module 'qndash' has no attribute {name!r}")
