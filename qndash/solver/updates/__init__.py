"""The update rules. Every `Method` defined in the modules below is registered, in the order written."""

from qndash.registry import Registry
from qndash.solver.updates import classic, papers, safeguarded
from qndash.solver.updates.method import Method

METHODS = Registry(
    "method",
    [
        value
        for module in (classic, papers, safeguarded)
        for value in vars(module).values()
        if isinstance(value, Method)
    ],
)
