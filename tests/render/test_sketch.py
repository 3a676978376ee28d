import re
from base64 import b64decode
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from qndash.render import interactive
from qndash.render.chart import Axis, Band, Cells, Chart, Line, Panel, Points, Scale
from qndash.render.sketch import sketch


def sketched(*marks, x=Axis(), y=Axis(), **more):  # noqa: B008
    chart = Chart("A chart", [Panel(x, y, marks)], **more)
    return sketch(chart, interactive.figure(chart)["layout"])


def paths_of(html):
    svg = ElementTree.fromstring(b64decode(re.search(r'base64,([^"]+)', html)[1]))
    return [path.get("d") for path in svg.iter("{http://www.w3.org/2000/svg}path")]


def test_a_line_and_its_labels_fall_where_the_axes_put_them():
    line = Line([0, 5, 7, 10], [1e-8, 1e-4, np.nan, 1])
    html = sketched(line, x=Axis(range=(0, 10)), y=Axis(log=True, range=(1e-8, 1)))
    assert paths_of(html)[1] == "M0.00 100.00L50.00 50.00M100.00 0.00"
    assert 'style="left:40.00%">4<' in html
    assert 'style="bottom:25.00%">10⁻⁶<' in html


def test_a_profile_steps_after_each_point():
    html = sketched(Line([0, 1], [0, 1], steps=True), x=Axis(range=(0, 2)), y=Axis(range=(0, 4)))
    assert paths_of(html)[1] == "M0.00 100.00H50.00V75.00"


def test_users_names_stay_text():
    name = '<img src=x onerror="alert(1)">'
    html = sketched(
        Line([0, 1], [0, 0], name), Points([0], [0], name + "2"), x=Axis(name), y=Axis(labels=[name])
    )
    assert html.count("<img") == 1
    assert html.count("&lt;img") == 4


def test_a_map_has_no_sketch():
    assert sketched(Cells([0, 1], [0], [[1, 2]]), scale=Scale("cost", 1, 2)) == ""


@pytest.mark.parametrize("log", [False, True])
@given(st.lists(st.floats(), min_size=1, max_size=6))
@example([1e307])
@example([0.0, 1e-322])
def test_any_numbers_give_a_small_picture_or_none(log, values):
    k = np.arange(len(values))
    with np.errstate(all="ignore"):
        html = sketched(Line(k, values, markers=True), Band(k, values, values), y=Axis(log=log))
    assert len(html) < 20_000
    assert "<img" not in html or not re.search("nan|inf", "".join(paths_of(html)))
