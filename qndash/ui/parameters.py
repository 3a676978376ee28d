"""Widgets made from parameter definitions."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import streamlit as st

from qndash.solver.parameters import Parameter
from qndash.ui import show
from qndash.ui.form import Form


def _number(form: Form, name: str, parameter: Parameter, initial: float) -> float:
    label, options = show.plain(parameter.symbol), {"help": show.plain(parameter.help), **form.kept(name)}
    if parameter.log:
        return st.number_input(label, value=initial, step=abs(initial) or 1.0, format="%g", **options)
    low, high = float(min(parameter.span[0], initial)), float(max(parameter.span[1], initial))
    width = parameter.span[1] - parameter.span[0]
    step = 1.0 if parameter.whole else 10.0 ** math.floor(math.log10(width / 20))
    return st.slider(label, low, high, initial, step, "%g", **options)


def pick_parameter(form: Form, name: str, parameter: Parameter, initial: Any) -> Any:
    label, help = show.plain(parameter.symbol), show.plain(parameter.help)
    if parameter.choices:
        return form.select(label, name, parameter.choices, initial, help=help)
    if not parameter.numeric:
        return st.toggle(label, initial, help=help, **form.kept(name))
    if parameter.default is None:
        if not st.toggle(f"Fix {label}", initial is not None, help=help, **form.kept(f"{name}-fixed")):
            return None
        initial = (3 * parameter.span[0] + parameter.span[1]) / 4 if initial is None else initial
        initial = float(round(initial)) if parameter.whole else initial
    value = _number(form, name, parameter, initial)
    if value >= parameter.paper_limit:
        st.badge(f"{label} ≥ {parameter.paper_limit:g} is outside the paper's range", color="orange")
    return value


def pick_parameters(
    form: Form, owner: str, parameters: Sequence[Parameter], initial: Mapping[str, Any]
) -> dict[str, Any]:
    return {
        p.name: pick_parameter(form, f"{owner}-{p.name}", p, initial.get(p.name, p.default))
        for p in parameters
    }
