"""Papers: rerun each paper, and check each claim."""

import streamlit as st

from qndash.analysis.errata import errata
from qndash.report.claims import claims_in_brief
from qndash.report.examples import example_1_as_printed, example_steps
from qndash.report.gain import AS_SET
from qndash.report.paper import Reproduction
from qndash.ui import show
from qndash.ui.claims import findings_for
from qndash.ui.papers import (
    GAIN_TAB,
    check_any_method,
    follow_switched,
    paper_form,
    pick_protocol,
    show_gain,
    show_numbers,
)
from qndash.ui.share import share
from qndash.ui.shell import page

with page("Papers") as corner:
    form, paper = paper_form()
    spec = pick_protocol(form, paper)
    title = f"{paper.method.name} against {spec.methods[0].definition.name}"
    st.title(title, anchor=False)
    show.note(paper.method.citation)
    show.lead(paper.claim, label="The claim.")
    gain = follow_switched(form, paper, spec)
    reproduction = Reproduction(paper, gain.variants[AS_SET])
    show.lead(f"{reproduction.headline()} {gain.better_fits()}".strip(), label="Its numbers.")
    show.lead(claims_in_brief(findings_for(spec.methods[1])), label="Its theory.")

    tabs = ["Published and ours", GAIN_TAB, "Claim checker", "Assumptions"]
    tab, container = form.tabs(tabs + ["The two examples"] * (paper.id == "msr1"))
    checked = None
    with container:
        if tab == "Published and ours":
            show_numbers(reproduction)
        elif tab == GAIN_TAB:
            show_gain(gain)
        elif tab == "Claim checker":
            checked = check_any_method(form, spec.methods[1])
        elif tab == "Assumptions":
            show.table(reproduction.assumptions())
            show.title("Points in the text")
            st.markdown("".join(f"- {show.plain(point)}\n" for point in errata(paper.id)))
        else:
            show.table(example_1_as_printed(spec))
            show.table(example_steps(spec, 0))
            show.table(example_steps(spec, 1))
        show.note(f"{spec.settings_in_words()}.")
    share(corner, form, form.view.replace(checked=checked), title)
