"""The update rules. Every `Method` defined in the modules below is registered, in the order written."""

from dataclasses import replace

from qndash.registry import Registry, fingerprint
from qndash.solver.updates import classic, papers, safeguarded
from qndash.solver.updates.method import Method


def _accept(method: object) -> Method:
    if not isinstance(method, Method):
        raise ValueError(f"A method must be a qndash.Method, not {type(method).__name__}.")
    return replace(method, version=method.version or fingerprint(method, method.rule))


METHODS = Registry(
    "method",
    [
        value
        for module in (classic, papers, safeguarded)
        for value in vars(module).values()
        if isinstance(value, Method)
    ],
    _accept,
)
