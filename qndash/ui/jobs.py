"""Studies in the background: started, watched and cancelled from a page."""

import time

import streamlit as st

from qndash.study.job import Job
from qndash.study.spec import StudySpec
from qndash.study.workers import default_workers
from qndash.ui import show
from qndash.ui.form import Form
from qndash.ui.shell import store

PATIENCE = 1.5  # seconds for which a page waits, so that a quick study appears whole, with no progress bar
REDRAW = 2.0  # seconds between drawings of partial results, plus one for every 2,000 runs


def duration(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 100 else f"{seconds / 60:.0f} min"


def _start(form: Form, spec: StudySpec, traced: bool, purpose: str) -> Job:
    if previous := form.jobs.get(purpose):
        previous.cancel()
    # Compare's few runs stay in this process, so that they never queue behind someone's long study.
    job = form.jobs[purpose] = Job(spec, store(), traced, workers=0 if traced else default_workers()).start()
    job.wait(PATIENCE)
    return job


def follow(form: Form, spec: StudySpec, traced: bool = False, purpose: str = "main") -> Job:
    """The job for this spec. A changed spec replaces the job; its finished runs stay in the store."""
    job = form.jobs.get(purpose)
    if job is None or job.spec != spec:
        job = _start(form, spec, traced, purpose)
    _status(form, purpose, job)
    return job


def run_on_request(form: Form, wanted: StudySpec, purpose: str = "main") -> Job:
    """As `follow`, but a changed spec waits for a click, and the job that is there goes on meanwhile."""
    job = form.jobs.get(purpose)
    with st.container(horizontal=True, vertical_alignment="center"):
        if job and job.spec != wanted:
            st.button(
                f"Run {wanted.run_count():,} runs",
                type="primary",
                icon=":material/play_arrow:",
                on_click=_forget,
                args=(form, purpose),
            )
            show.note("The settings have changed. What follows is still the earlier study.")
    return follow(form, job.spec if job else wanted, purpose=purpose)


def _forget(form: Form, purpose: str) -> None:
    if job := form.jobs.pop(purpose, None):
        job.cancel()


def _status(form: Form, purpose: str, job: Job) -> None:
    with st.container():
        if job.state == "running":
            _watch(job, purpose, job.done, time.monotonic())
        elif job.state != "finished":
            with st.container(horizontal=True, vertical_alignment="center"):
                cause = f"Stopped: {job.error}" if job.error else "Cancelled."
                st.warning(show.plain(f"{cause} {job.done:,} of {job.total:,} runs are finished and kept."))
                st.button(
                    "Resume", type="primary", key=f"resume-{purpose}", on_click=_forget, args=(form, purpose)
                )


@st.fragment(run_every=0.5)
def _watch(job: Job, purpose: str, drawn: int, drawn_at: float) -> None:
    if job.state != "running" or (
        job.done > drawn and time.monotonic() - drawn_at > REDRAW + job.done / 2000
    ):
        st.rerun()
    left = "" if job.seconds_left is None else f", about {duration(job.seconds_left)} left"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(
            job.done / job.total, f"{job.done:,} of {job.total:,} runs after {duration(job.elapsed)}{left}"
        )
        st.button("Cancel", key=f"cancel-{purpose}", on_click=job.cancel)
