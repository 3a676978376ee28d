import pytest

from qndash.study.papers import papers
from qndash.ui.papers import GAIN_TAB
from tests.pages.driver import open_page, open_tab, settled, text_of, widget


@pytest.mark.parametrize("id", papers().ids())
def test_every_tab_draws(id):
    spec = papers()[id].protocol(full=False)
    spec = spec.replace(dimensions=spec.dimensions[:1])
    app = open_page("Papers", spec, paper=id)
    assert app.session_state["Papers"].jobs["main"].spec == spec
    tabs = {
        "Published and ours": "published",
        GAIN_TAB: "each switch",
        "Claim checker": "trials",
        "Assumptions": "Our assumption",
    }
    for tab, text in (tabs | ({"The two examples": "Example 2"} if id == "msr1" else {})).items():
        assert text in text_of(open_tab(app, "Papers", tab))


def test_an_assumption_can_be_changed_and_is_then_marked():
    app = open_page("Papers", papers()["convex"].protocol(), paper="convex", tab="Assumptions")
    assert "Changed here" not in text_of(app)
    widget(app, "selectbox", "Line search").set_value("davidon")
    assert "Changed here" in text_of(settled(app, "Papers"))
