"""Studies in the background: started, watched and cancelled from a page."""

import time
from collections.abc import Mapping, Sequence

import streamlit as st

from qndash.study.job import Job
from qndash.study.results import Results
from qndash.study.spec import StudySpec
from qndash.study.workers import default_workers
from qndash.ui import show
from qndash.ui.form import Form
from qndash.ui.shell import store

PATIENCE = 1.5  # seconds for which a page waits, so that a quick study appears whole, with no progress bar
REDRAW = 2.0  # seconds between drawings of partial results, plus one for every 2,000 runs


def duration(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 100 else f"{seconds / 60:.0f} min"


def follow_all(form: Form, studies: Mapping[str, StudySpec], traced: bool = False) -> dict[str, Results]:
    """Each study's results so far, by its purpose, under one progress bar.

    A changed spec replaces its job. The runs that the old job finished stay in the store.
    """
    started = []
    for purpose, spec in studies.items():
        if purpose not in form.jobs or form.jobs[purpose].spec != spec:
            _forget(form, [purpose])
            # Compare's few runs stay in this process, so that they never queue behind someone's long study.
            form.jobs[purpose] = Job(
                spec, store(), traced, workers=0 if traced else default_workers()
            ).start()
            started.append(form.jobs[purpose])
    deadline = time.monotonic() + PATIENCE
    for job in started:
        job.wait(max(0, deadline - time.monotonic()))
    jobs = [form.jobs[purpose] for purpose in studies]
    _status(form, list(studies), jobs)
    return {purpose: job.results() for purpose, job in zip(studies, jobs, strict=True)}


def follow(form: Form, spec: StudySpec, traced: bool = False, purpose: str = "main") -> Results:
    return follow_all(form, {purpose: spec}, traced)[purpose]


def run_on_request(form: Form, wanted: StudySpec, purpose: str = "main") -> Results:
    """As `follow`, but a changed spec waits for a click, and the job that is there goes on meanwhile."""
    job = form.jobs.get(purpose)
    with st.container(horizontal=True, vertical_alignment="center"):
        if job and job.spec != wanted:
            st.button(
                f"Run {wanted.run_count():,} runs",
                type="primary",
                icon=":material/play_arrow:",
                on_click=_forget,
                args=(form, [purpose]),
            )
            show.note("The settings have changed. What follows is still the earlier study.")
    return follow(form, job.spec if job else wanted, purpose=purpose)


def _forget(form: Form, purposes: Sequence[str]) -> None:
    _cancel([form.jobs.pop(purpose) for purpose in purposes if purpose in form.jobs])


def _cancel(jobs: Sequence[Job]) -> None:
    for job in jobs:
        job.cancel()


def _counts(jobs: Sequence[Job]) -> tuple[int, int]:
    return sum(job.done for job in jobs), sum(job.total for job in jobs)


def _status(form: Form, purposes: Sequence[str], jobs: Sequence[Job]) -> None:
    states, (done, total) = {job.state for job in jobs}, _counts(jobs)
    with st.container():
        if "running" in states:
            _watch(jobs, purposes[0], done, time.monotonic())
        elif states != {"finished"}:
            cause = next((f"Stopped: {job.error}" for job in jobs if job.error), "Cancelled.")
            with st.container(horizontal=True, vertical_alignment="center"):
                st.warning(show.plain(f"{cause} {done:,} of {total:,} runs are finished and kept."))
                st.button(
                    "Resume",
                    type="primary",
                    key=f"resume-{purposes[0]}",
                    on_click=_forget,
                    args=(form, purposes),
                )


@st.fragment(run_every=0.5)
def _watch(jobs: Sequence[Job], name: str, drawn: int, drawn_at: float) -> None:
    running, (done, total) = [job for job in jobs if job.state == "running"], _counts(jobs)
    if not running or (done > drawn and time.monotonic() - drawn_at > REDRAW + done / 2000):
        st.rerun()
    left = max(job.seconds_left or 0 for job in running)
    text = f"{done:,} of {total:,} runs after {duration(running[0].elapsed)}"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(done / total, text + f", about {duration(left)} left" * (left > 0))
        st.button("Cancel", key=f"cancel-{name}", on_click=_cancel, args=(running,))
