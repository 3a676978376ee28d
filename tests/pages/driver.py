"""Pages without a browser."""

from streamlit.testing.v1 import AppTest

from qndash.resources import APP_ROOT


def settled(app, page):
    """Rerun once the page's job is over, and insist that nothing went wrong."""
    app.run()
    if page in app.session_state:
        assert all(job.wait(120) for job in app.session_state[page].jobs.values())
        app.run()
    assert not app.exception
    assert not [error.value for error in app.error]
    return app


def open_page(page="Compare"):
    app = AppTest.from_file(APP_ROOT / "app.py", default_timeout=120).run()
    if page != "Compare":
        app.switch_page(f"pages/{page}.py")
    return settled(app, page)


def widget(app, kind, label):
    return next(found for found in getattr(app, kind) if found.label.replace("\\", "") == label)


def text_of(app):
    return " ".join(element.proto.body for element in app.get("html"))


def errors_of(app):
    return " ".join(error.value for error in app.error).replace("\\", "").replace("\u2060", "")
