"""Any update as a `method=` for `scipy.optimize.minimize`."""

import warnings
from collections.abc import Callable
from typing import Any

from scipy.optimize import OptimizeResult, OptimizeWarning

from qndash.solver.minimize import SETTING_NAMES, minimize
from qndash.solver.trace import extras
from qndash.solver.updates import METHODS
from qndash.solver.updates.method import Method

RENAMED = {"maxiter": "max_iter", "hess_inv0": "h0"}  # SciPy's BFGS options, by their names here


def scipy_method(method: str | Method = "bfgs", **defaults: Any) -> Callable[..., OptimizeResult]:
    """`defaults` and SciPy's `options` both take the method's parameters and the settings of `minimize`.

    `tol` sets gtol. SciPy's own maxiter, c1, c2, hess_inv0, return_all and disp work too.
    """
    definition = method if isinstance(method, Method) else METHODS[method]
    own = [parameter.name for parameter in definition.parameters]

    def solve(
        fun: Callable[..., Any],
        x0: Any,
        args: tuple[Any, ...] = (),
        jac: Callable[..., Any] | None = None,
        hess: Any = None,
        hessp: Any = None,
        bounds: Any = None,
        constraints: Any = (),
        callback: Callable[..., Any] | None = None,
        tol: float | None = None,
        **options: Any,
    ) -> OptimizeResult:
        if bounds is not None or constraints:
            raise ValueError("qndash methods are unconstrained: they cannot take bounds or constraints.")
        if hess is not None or hessp is not None:
            warnings.warn("qndash methods do not use hess or hessp.", RuntimeWarning, stacklevel=3)
        given = {**defaults, **({} if tol is None else {"gtol": tol}), **options}
        given = {RENAMED.get(name, name): value for name, value in given.items() if value is not None}
        params = {**given.pop("params", {}), **{name: given.pop(name) for name in own if name in given}}
        wolfe = {name: given.pop(name) for name in ("c1", "c2") if name in given}
        given["search_params"] = {**given.get("search_params", {}), **wolfe}
        disp, return_all = given.pop("disp", False), given.pop("return_all", False)
        record = [*extras(given.pop("record", None)), *(["path"] if return_all else [])]
        if unknown := [name for name in given if name not in (*SETTING_NAMES, "verify", "cancel")]:
            warnings.warn(f"Unknown solver options: {', '.join(unknown)}", OptimizeWarning, stacklevel=3)

        result = minimize(
            lambda x: fun(x, *args),
            x0,
            (lambda x: jac(x, *args)) if callable(jac) else jac,
            method=definition,
            params=params,
            record=record,
            callback=callback,
            **{name: value for name, value in given.items() if name not in unknown},
        )
        if return_all:
            result.allvecs = list(result.path)
        if disp:
            print(f"{result.message} f = {result.fun:g} after {result.nit} iterations.")
        return result

    return solve
