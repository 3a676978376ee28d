"""Studies in the background: started, watched and cancelled from a page."""

import streamlit as st

from qndash.study.job import Job
from qndash.study.spec import StudySpec
from qndash.ui import show
from qndash.ui.form import Form
from qndash.ui.shell import store

PATIENCE = 1.5  # seconds for which a page waits, so that a quick study appears whole, with no progress bar


def duration(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 100 else f"{seconds / 60:.0f} min"


def follow(form: Form, spec: StudySpec, traced: bool = False, purpose: str = "main") -> Job:
    """The job for this spec. A changed spec replaces the job; its finished runs stay in the store."""
    job = form.jobs.get(purpose)
    if job is None or job.spec != spec:
        if job:
            job.cancel()
        job = form.jobs[purpose] = Job(spec, store(), traced).start()
        job.wait(PATIENCE)
    _status(form, purpose, job)
    return job


def _forget(form: Form, purpose: str) -> None:
    form.jobs.pop(purpose, None)


def _status(form: Form, purpose: str, job: Job) -> None:
    with st.container():
        if job.state == "running":
            _watch(job, purpose, job.done)
        elif job.state != "finished":
            with st.container(horizontal=True, vertical_alignment="center"):
                cause = f"Stopped: {job.error}" if job.error else "Cancelled."
                st.warning(show.plain(f"{cause} {job.done:,} of {job.total:,} runs are finished and kept."))
                st.button(
                    "Resume", type="primary", key=f"resume-{purpose}", on_click=lambda: _forget(form, purpose)
                )


@st.fragment(run_every=0.5)
def _watch(job: Job, purpose: str, drawn: int) -> None:
    if job.state != "running" or job.done > drawn:
        st.rerun()
    left = "" if job.seconds_left is None else f", about {duration(job.seconds_left)} left"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(
            job.done / job.total, f"{job.done:,} of {job.total:,} runs after {duration(job.elapsed)}{left}"
        )
        st.button("Cancel", key=f"cancel-{purpose}", on_click=job.cancel)
