"""The parts of the Papers page."""

import streamlit as st

from qndash.analysis.reproduction import switched
from qndash.report.gain import Gain
from qndash.report.paper import Reproduction
from qndash.study.entries import MethodSpec
from qndash.study.papers import SMALL, Paper, papers
from qndash.study.references import REFERENCES
from qndash.study.spec import StudySpec
from qndash.study.study import MAIN
from qndash.study.view import View
from qndash.ui import show
from qndash.ui.claims import show_claims
from qndash.ui.form import Form, load
from qndash.ui.jobs import follow_all
from qndash.ui.methods import offered_methods
from qndash.ui.parameters import pick_parameters
from qndash.ui.problems import pick_details
from qndash.ui.settings import pick_settings

GAIN_TAB = "Where does the gain come from?"


def open_paper(id: str) -> None:
    load(papers()[id].protocol(full=False), View(page="Papers", paper=id))


def paper_form() -> tuple[Form, Paper]:
    if "Papers" not in st.session_state:
        open_paper(papers().ids()[0])
    form = st.session_state["Papers"]
    key = form.key("paper")
    st.segmented_control(
        "Paper",
        papers().ids(),
        default=form.view.paper,
        format_func=lambda id: papers()[id].method.name,
        required=True,
        label_visibility="collapsed",
        key=key,
        on_change=lambda: open_paper(st.session_state[key]),
    )
    return form, papers()[form.view.paper or ""]


def pick_protocol(form: Form, paper: Paper) -> StudySpec:
    loaded, every_size = form.spec, paper.protocol().dimensions
    baseline, new = loaded.methods[0], loaded.methods[-1]
    with st.sidebar:
        st.subheader("Protocol", anchor=False)
        show.note("The Assumptions tab says which of these the paper states, and which we had to assume.")
        dimensions = loaded.dimensions
        if every_size:
            label = f"All sizes, up to n = {max(every_size):,}"
            help = "These run in the background, for a minute or two, and are kept."
            if st.toggle(label, dimensions == every_size, help=help, **form.kept("full")):
                dimensions = every_size
            elif dimensions == every_size:
                dimensions = paper.protocol(full=False).dimensions
        new = new.replace(params=pick_parameters(form, "new", new.definition.parameters, new.params))
        with st.expander("Starts"):
            problems = [
                pick_details(form, f"{place}. {entry.name}", entry)
                for place, entry in enumerate(loaded.problems, 1)
            ]
        settings = pick_settings(form)
        st.button("Back to the paper's protocol", on_click=open_paper, args=(paper.id,))
    spec = loaded.replace(
        methods=[baseline, new], problems=problems, dimensions=dimensions, settings=settings
    )
    return form.chosen(spec)


def show_numbers(reproduction: Reproduction) -> None:
    left, right = st.columns([3, 2], gap="medium")
    with left:
        show.chart(reproduction.scatter())
    with right:
        show.table(reproduction.agreement())
    if totals := reproduction.totals():
        show.table(totals)
    show.table(reproduction.row_by_row())


def follow_switched(form: Form, paper: Paper, spec: StudySpec) -> Gain:
    """The study and its switched versions. At the large sizes these wait until their tab is opened."""
    wanted = max(spec.dimensions, default=0) <= SMALL or form.open_tab() == GAIN_TAB
    return Gain(paper, follow_all(form, {MAIN: spec} | (switched(paper, spec) if wanted else {})))


def show_gain(gain: Gain) -> None:
    show.lead(gain.headline())
    show.chart(gain.chart(), titled=False)
    show.table(gain.conditions())


def check_any_method(form: Form, own: MethodSpec) -> MethodSpec:
    """Starts on the paper's method, with the sidebar's parameters."""
    loaded = form.view.checked or own
    offered = {id: entry for id, entry in offered_methods(form).items() if id not in REFERENCES} | {
        loaded.id: loaded
    }
    id = form.select(
        "Method to check",
        "checked",
        list(offered),
        loaded.id,
        lambda id: offered[id].definition.name,
        width=280,
    )
    entry = own
    if id != own.id:
        with st.container(horizontal=True):
            entry = offered[id]
            entry = entry.replace(
                params=pick_parameters(form, f"checked-{id}", entry.definition.parameters, entry.params)
            )
    show_claims(entry)
    return entry
