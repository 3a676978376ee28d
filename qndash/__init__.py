"""Compare quasi-Newton methods."""

from importlib.metadata import version

from qndash.problems import get_problem
from qndash.solver.gradient_check import check_gradient
from qndash.solver.minimize import minimize
from qndash.solver.scipy_method import scipy_method
from qndash.solver.single_update import update

__version__ = version("qndash")
__all__ = ["check_gradient", "get_problem", "minimize", "scipy_method", "update"]
