"""The sidebar that writes a study's spec."""

import streamlit as st

from qndash.study.spec import StudySpec
from qndash.ui.form import Form, pick_preset
from qndash.ui.methods import pick_methods
from qndash.ui.problems import pick_dimensions, pick_functions, pick_starts
from qndash.ui.settings import pick_settings


def pick_study(form: Form, many: bool = False) -> StudySpec:
    """With `many`, sizes, scales and seeds are lists. Raises ValueError where the choices do not make a study."""
    spec = None
    with st.sidebar:
        top = st.container()
        try:
            functions = pick_functions(form, many)
            dimensions = pick_dimensions(form, many)
            with st.expander("Starts" if many else "Start"):
                problems, starts = pick_starts(form, functions, many)
            methods = pick_methods(form)
            settings = pick_settings(form)
            spec = form.spec.replace(
                methods=methods, problems=problems, dimensions=dimensions, starts=starts, settings=settings
            )
        finally:
            with top:
                pick_preset(form.view.page, spec)
    return spec
