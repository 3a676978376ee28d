"""Functions as other languages and LaTeX write them, against the same functions in NumPy."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import rosen
from typer.testing import CliRunner

import qndash
from qndash.cli import cli
from qndash.problems.typed import formula_notes
from qndash.solver.objective import central_differences
from tests.pages.driver import open_page, widget

SAMPLES = json.loads((Path(__file__).parents[1] / "fixtures" / "formulas.json").read_text(encoding="utf-8"))
X = np.array([0.7, -1.3, 0.4, 2.1, -0.6, 0.9, 1.6, -0.2])
PLACES = np.arange(1, 9)
x, y = X[:2]
sin, cos, exp, pi = np.sin, np.cos, np.exp, np.pi
ACKLEY = -20 * exp(-0.2 * np.sqrt(np.mean(X**2))) - exp(np.mean(cos(2 * pi * X))) + 20 + np.e
RASTRIGIN = 80 + np.sum(X**2 - 10 * cos(2 * pi * X))
GRIEWANK = X @ X / 4000 - np.prod(cos(X / np.sqrt(PLACES))) + 1
W = 1 + (X - 1) / 4

OF_ANY_SIZE = {
    rosen(X): [
        'import numpy as np\n\ndef rosen(x):\n    """The Rosenbrock function"""\n'
        "    return sum(100.0*(x[1:]-x[:-1]**2.0)**2.0 + (1-x[:-1])**2.0)  # chained",
        "def f(x: np.ndarray, a=1, b=100) -> float:\n    x = np.asarray(x)\n    head, tail = x[:-1], x[1:]\n"
        "    r_1 = tail - head**2\n    return b * r_1 @ r_1 + np.sum((a - head)**2)",
        "def f(x):\n    total = 0\n    for i in range(len(x) - 1):\n        t = x[i+1] - x[i]**2\n"
        "        total += 100*t**2 + (1 - x[i])**2\n    return total",
        "lambda v: sum(100*(b - a**2)**2 + (1 - a)**2 for a, b in zip(v, v[1:]))",
        "sum(100*(x[i+1] - x[i]**2)**2 + (1 - x[i])**2 for i in range(n - 1))",
        "f = @(x) sum(100*(x(2:end) - x(1:end-1).^2).^2 + (1 - x(1:end-1)).^2);",
        "function f = rosen(x)\n% chained\nn = numel(x); % size\nr = x(2:n) - x(1:n-1).^2;\n"
        "f = 100*(r'*r) + ...\n  norm(1 - x(1:n-1))^2;\nend",
        "function [y] = rosen(xx)\nd = length(xx);\nsum = 0;\nfor ii = 1:(d-1)\n\txi = xx(ii);\n\txnext = xx(ii+1);\n"
        "\tnew = 100*(xnext-xi^2)^2 + (xi-1)^2;\n\tsum = sum + new;\nend\n\ny = sum;\n\nend",
        "rosen <- function(xx)\n{\n  d <- length(xx)\n  xi <- xx[1:(d-1)]\n  xnext <- xx[2:d]\n"
        "  sum <- sum(100*(xnext-xi^2)^2 + (xi-1)^2)\n  y <- sum\n  return(y)\n}",
        "function(x) sum(100*(x[-1] - x[-length(x)]^2)^2 + (1 - x[-length(x)])^2)",
        "f <- function(x) {\n s <- 0\n for (i in 2:length(x)) {\n"
        "  s <- s + 100*(x[i] - x[i-1]^2)^2 + (1 - x[i-1])^2\n }\n s\n}",
        "function f(x::Vector)\n    return sum(100(x[i+1] - x[i]^2)^2 + (1 - x[i])^2 for i in 1:length(x)-1)\nend",
        "f(x) = sum(100 .* (x[2:end] .- x[1:end-1].^2).^2) + sum(abs2, 1 .- x[1:end-1])",
        "f[x_] := Sum[100 (x[[i + 1]] - x[[i]]^2)^2 + (1 - x[[i]])^2, {i, Length[x] - 1}]",
        r"{\displaystyle f({\boldsymbol {x}})=\sum _{i=1}^{n-1}\left[100\left(x_{i+1}-x_{i}^{2}\right)^{2}"
        r"+\left(1-x_{i}\right)^{2}\right]}",
        r"\begin{equation}\label{r} f(x_1, \ldots, x_N) = \sum_{i=0}^{N-2} \Bigl[100(x_{i+1} - x_i^2)^2 \\"
        r" &+ (1 - x_i)^2\Bigr]. \end{equation}",
    ],
    ACKLEY: [
        r"f(\mathbf{x}) = -a \exp\left(-b\sqrt{\frac{1}{d}\sum_{i=1}^d x_i^2}\right) - \exp\left(\frac{1}{d}"
        r"\sum_{i=1}^d \cos(cx_i)\right) + a + \exp(1), \text{ where } a = 20, b = 0.2 \text{ and } c = 2\pi",
        "-20*np.exp(-0.2*np.sqrt(np.mean(x**2))) - np.exp(np.cos(2*np.pi*x).sum()/x.shape[0]) + 20 + np.e",
        "function(x, a=20, b=0.2, c=2*pi) {\n m <- mean(cos(c*x))\n"
        " -a*exp(-b*sqrt(mean(x^2))) - exp(m) + a + exp(1)\n}",
        "x -> -20exp(-0.2norm(x)/sqrt(length(x))) - exp(mean(cos.(2π .* x))) + 20 + exp(1)",
    ],
    RASTRIGIN: [
        r"f(\mathbf {x} )=An+\sum _{i=1}^{n}\left[x_{i}^{2}-A\cos(2\pi x_{i})\right] \quad {\text{where: }}A=10",
        "A = 10\nf = lambda x: A*x.size + sum([xi**2 - A*math.cos(2*math.pi*xi) for xi in x])",
        r"\[ 10n + \sum_i (x_i^2 - 10\cos 2\pi x_i) \]",
        "10 Length[x] + Total[x^2 - 10 Cos[2 Pi x]]",
    ],
    GRIEWANK: [
        r"\sum_{i=1}^{d}\frac{x_i^2}{4000} - \prod_{i=1}^{d}\cos\left(\frac{x_i}{\sqrt{i}}\right) + 1",
        "x @ x / 4000 - np.prod(np.cos(x / np.sqrt(np.arange(1, len(x) + 1)))) + 1",
        "@(x) x'*x/4000 - prod(cos(x./sqrt((1:numel(x))'))) + 1",
    ],
    X @ X: [
        *("x'*x", "x*x'", "x.T @ x", "x.dot(x)", "t(x) %*% x", "x.x", "||x||^2", "‖x‖²", "xᵀx", "x(:)'*x(:)"),
        *(r"\mathbf{x}^\top \mathbf{x}", r"x^{\mathrm{T}} x", r"\|x\|_2^2", r"\left\lVert x \right\rVert^2"),
        *(r"\langle x, x \rangle", r"\sum x_i^2", r"\sum^{n}_{i=1} x^2_i", r"\sum_{i=1}^nx_i^2", "Norm[x]^2"),
        *(
            "np.linalg.norm(x, ord=2)**2",
            "np.square(x).sum()",
            r"\min_{x \in \mathbb{R}^n} \sum_{i=1}^n x_ix_i",
        ),
    ],
    PLACES @ X**2: [
        *(r"\sum_{i=1}^d ix_i^2", "@(x) (1:length(x))*x.^2", "function(x) sum((1:length(x))*x^2)"),
        "sum((i + 1)*v**2 for i, v in enumerate(x))",
    ],
    np.sum((X[::2] - 2 * X[1::2]) ** 2): [
        *("np.sum((x[::2] - 2*x[1::2])**2)", "sum((x(1:2:end) - 2*x(2:2:end)).^2)"),
        *(
            "sum((x[i] - 2*x[i+1])**2 for i in range(0, len(x), 2))",
            "sum((x[2*i] - 2*x[2*i+1])**2 for i in range(n//2))",
        ),
    ],
    X[-1] * X[0] + X[-2]: ["x[-1]*x[0] + x[-2]", "x(end)*x(1) + x(end-1)", "x[[-1]] x[[1]] + x[[-2]]"],
    X[:-3:-1] @ X[1:3]: ["np.dot(x[:-3:-1], x[1:3])", "dot(x(end:-1:end-1), x(2:3))"],
    np.sum(X**4 - 16 * X**2 + 5 * X) / 2: [r"{\frac {\sum _{i=1}^{n}x_{i}^{4}-16x_{i}^{2}+5x_{i}}{2}}"],
    np.sum(sin(X) ** 4): [
        r"\sum_{i=1}^d \sin^{2m}(x_i), where m = 2",
        "sum(v -> sin(v)^4, x)",
        "np.sum(np.sin(x)**4, axis=0)",
    ],
    np.sum(np.diff(X) ** 2): ["Function[v, Total[(v[[2;;]] - v[[;;-2]])^2]]"],
    np.sum((X - PLACES) ** 2): [
        r"\(p) sum((p - seq_along(p))^2)",
        "np.sum((x - np.linspace(0, n - 1, n) - np.ones_like(x))**2)",
    ],
    X @ X + np.e: ["def f(x):\n    e = x\n    return e @ e + np.e"],
    X[1:] @ X[1:]: ["sum(x[i]**2 for i in range(1, len(x)))", "sum(x[2:n]^2)"],
    X @ np.roll(X, -1): ["sum(x[i]*x[(i + 1) % len(x)] for i in range(len(x)))"],
    np.sum(X.cumsum() ** 2) + np.sum(np.diff(X) ** 2): ["np.sum(np.cumsum(x)**2) + np.sum(np.diff(x)**2)"],
    np.abs(X).max() + np.abs(X).sum(): [r"\|x\|_\infty + \|x\|_1", r"\max_i |x_i| + norm(x, 1)"],
    np.sum(W[:-1] ** 2) + W[-1]: [
        r"\sum_{i=1}^{d-1} w_i^2 + w_d, \text{ where } w_i = 1 + \frac{x_i - 1}{4}"
    ],
    np.sum(np.tril(np.outer(X, X), -1)): ["sum(x[i]*x[j] for i in range(n) for j in range(i))"],
}
OF_TWO = {
    -20 * exp(-0.2 * np.sqrt(0.5 * (x * x + y * y)))
    - exp(0.5 * (cos(2 * pi * x) + cos(2 * pi * y)))
    + np.e: [
        r"f(x,y)=-20\exp \left[-0.2{\sqrt {0.5\left(x^{2}+y^{2}\right)}}\right]"
        r"-\exp \left[0.5\left(\cos 2\pi x+\cos 2\pi y\right)\right]+e"
    ],
    sin(3 * pi * x) ** 2 + (x - 1) ** 2 * (1 + sin(3 * pi * y) ** 2): [
        r"\sin ^{2}3\pi x+\left(x-1\right)^{2}\left(1+\sin ^{2}3\pi y\right)"
    ],
    -abs(sin(x) * cos(y) * exp(abs(1 - np.hypot(x, y) / pi))): [
        r"-\left|\sin x\cos y\exp \left(\left|1-{\frac {\sqrt {x^{2}+y^{2}}}{\pi }}\right|\right)\right|"
    ],
    np.cbrt(y) + x**0.25: [r"\sqrt[3]{y} + \sqrt[4]x"],
    abs(2 * abs(y) - x): [r"\lvert 2\lvert y\rvert - x\rvert", r"\bigl|2|y| - x\bigr|"],
    x / 2 + y / 3: [r"\tfrac12 x + \dfrac{y}3", r"\frac x2 + \frac{1}{3}y"],
    max(x, y, 0): [r"\max\{x, y, 0\}", "Max[x, y, 0]", "np.max([x, y, 0])"],
    rosen(X[:2]): [
        "def f(p):\n    x, y = p\n    return 100*(y - x**2)**2 + (1 - x)**2",
        "100*(x[1] - x[0]**2)**2 + (1 - x[0])**2",
        "def f(x):\r    b = 100\r    return b*(x[1] - x[0]**2)**2 + (1 - x[0])**2",
        "fr <- function(x) {   ## Banana\n    x1 <- x[1]\n    x2 <- x[2]\n    100 * (x2 - x1 * x1)^2 + (1 - x1)^2\n}",
        "f[x_, y_] := 100 (y - x^2)^2 + (1 - x)^2",
        "(u, v) -> 100(v - u^2)^2 + (1 - u)^2",
        "f(x, y) = (a - x)^2 + b(y - x^2)^2, where a = 1, b = 100",
        "function [f, g] = r(x)\r\nf = 100*(x(2) - x(1)^2)^2 + (1 - x(1))^2;\r\ng = 0;\r\nend\r\n",
    ],
    (x - 1) ** 2 + (y - 2) ** 2: [
        *("np.sum((x - np.array([1, 2]))**2)", "@(x) norm(x - [1; 2])^2", "function(x) sum((x - c(1, 2))^2)"),
        "norm([x - 1, y - 2])^2",
        *(
            "@(x) sum((x + [-1 -2]).^2)",
            "@(x) norm([x(1)-1 (x(2) - 2)])^2",
            "Function[{u, v}, (u - 1)^2 + (v - 2)^2]",
        ),
        r"{\displaystyle {\begin{aligned}f(x,y)&=(x-1)^2\\&+(y-2)^2\end{aligned}}}",
        r"\min f(x) = (x_1 - 1)^2 + (x_2 - 2)^2",
    ],
}
CASES = [
    *((sample["formula"], np.array(sample["x"]), sample["f"]) for sample in SAMPLES),
    *((text, X, value) for value, texts in OF_ANY_SIZE.items() for text in texts),
    *((text, X[:2], value) for value, texts in OF_TWO.items() for text in texts),
]


@pytest.mark.parametrize(("text", "point", "value"), CASES, ids=[case[0][:40] for case in CASES])
def test_value_and_gradient(text, point, value):
    problem = qndash.formula_problem(text, x0=point)
    assert problem.fun(point) == pytest.approx(value)
    assert_allclose(problem.grad(point), central_differences(problem.fun, point), rtol=1e-5, atol=1e-5)
    assert "#" not in problem.latex


def test_a_squared_norm_has_a_gradient_at_zero():
    assert_allclose(qndash.formula_problem("norm(x)^2 + x(1)", n=2).grad(np.zeros(2)), [1, 0])


def test_a_list_beside_x_fixes_n():
    assert qndash.formula_problem("@(x) sum((x - [1 2 3]).^2)").n == 3


def test_slices_are_typeset_as_sums():
    latex = qndash.formula_problem("sum(x[1:]*x[:-1])").latex
    assert latex == r"\sum_{k=1}^{n - 1} x_{k + 1}\,x_{k}"


DOUBLING = "a = x1\n" + "a = a*a\n" * 200 + "a"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (r"x_1 + \binom{x_2}{2}", r"\\binom is not read.*▸\\binom"),
        (r"$\mathrm{e}^x + \lfloor y \rfloor$", r"\\lfloor is not read.*\^x \+ ▸"),
        (r"x \leftarrow y", r"\\leftarrow is not read"),
        (r"\sum_{i=1}^n \xi", "Unknown name 'xi'"),
        (r"x_1^2 + \cdots + x_n^2", "Write a sum"),
        (r"x^2 + y^2 \le 1", "constraints are not read"),
        (r"\min_{x \ge 0} x^2", "Constraints are not read"),
        (r"\sum_{i<j} x_i x_j", "Write the limits"),
        (r"\sum_{i=1}^n (x_i - x_{i-1})^2", "index 0 is out of range"),
        ("x(0)^2", "index 0 is out of range"),
        ("x[0] + x[8]", "index 8 is out of range. Indices start at 0"),
        ("sum((x - x0).^2)", "out of range.*▸x0"),
        ("sum(x[1:] * x)", "7 and 8 entries"),
        ("r = x[1:]\nr[7]", "Entry 8 is asked of a vector that has 7"),
        ("sum(x[1:3])", "ambiguous"),
        ("x[1:]**2", "is a vector"),
        ("x'*A*x", "Unknown name 'a'"),
        ("x @ np.array([[1, 2], [3, 4]]) @ x", "Matrices"),
        ("sum(sum(x*x'))", "outer product"),
        ("np.sum(x, axis=1)", "option axis"),
        ("np.roll(x, 1)", "'roll'"),
        ("def f(x, a):\n    return a*np.sum(x**2)", "Give a parameter its value"),
        ("x[0] if x[1] else 0", "Conditions"),
        ("s = 1\nfor i in range(n):\n    s = s*x[i] + 1\nreturn s", "may only add"),
        ("s = 0\nfor i in range(n):\n    s += s*x[i]\nreturn s", "may only add"),
        ("a = 2\nf = a*x1\n- x2", "may continue"),
        ("function(x) sum(x[2:n-1])", r"in R, 2:n-1 is"),
        (r"\sum_{i=1}^n x_i^2 - x_i + 1", "Unknown name 'i'"),
        (r"x_1^2 \\ x_2", "not expected"),
        (r"\sum_i x_i^2, \quad x_i \in [-5, 5]", "constraints are not read"),
        ("sum(x[::0])", "step"),
        (DOUBLING, "limited to"),
        ("a = x1\n" + "a = sin(a)\n" * 500 + "a", "limited to"),
        ("sum(" + "diff(" * 60 + "x" + ")" * 61, "limited to"),
        ("sum(np.arange(1e15))*x[0]", "limited to"),
    ],
    ids=lambda value: value[:30],
)
def test_what_is_not_understood_is_refused_with_its_cause(text, message):
    with pytest.raises(ValueError, match=message):
        qndash.formula_problem(text, x0=X)


@pytest.mark.parametrize(
    ("text", "as_read", "other"),
    [
        ("lambda x: x[1]**2 + x[2]", X[0] ** 2 + X[1], X[1] ** 2 + X[2]),
        ("sum(x[i]**2 for i in range(1, n))", X[:-1] @ X[:-1], X[1:] @ X[1:]),
        ("np.dot(x, x) + x[1]", X @ X + X[1], X @ X + X[0]),
        ("f(x2, x1) = x1 - 2x2", X[0] - 2 * X[1], X[1] - 2 * X[0]),
    ],
)
def test_a_second_reading_is_offered(text, as_read, other):
    (note,) = formula_notes(text)
    assert qndash.formula_problem(text, x0=X).fun(X) == pytest.approx(as_read)
    assert qndash.formula_problem(note.applied_to(text), x0=X).fun(X) == pytest.approx(other)
    assert not formula_notes(note.applied_to(text))


@pytest.mark.parametrize(
    "text", ["x[1]^2 + x[2]", "x[0]**2 + x[1]", "f(x1, x2) = x1**2", "sum(x[1:]**2 - x[:-1])"]
)
def test_one_likely_reading_needs_no_note(text):
    assert not formula_notes(text)


def test_the_command_line_says_how_it_was_read():
    result = CliRunner().invoke(cli, ["solve", "--formula", "--no-cache", "(x[1] - 2)**2"])
    assert "# indices from 0" in result.stderr
    assert "indices from" not in result.stdout


def test_a_click_in_the_workshop_takes_the_other_reading():
    app = open_page("Workshop")
    widget(app, "text_area", "Formula").set_value("x[1]**2 + x[2]**4").run()
    assert "counted from 1" in app.info[0].value
    widget(app, "button", "Count from 0, as Python does").click().run()
    assert app.latex[0].value.count("x_{3}^{4}") == 1
    assert not app.info


@pytest.mark.parametrize(
    "text",
    ["x1^2 + x2^2   (2)", r"$f(x) = x_1^2 + x_{2}^{2} \qquad (2)$", "x² + y² (2).", "(x1^2 + 0.5) (2.0)"],
)
def test_what_may_be_an_equation_number_stays_a_factor_and_is_pointed_out(text):
    assert qndash.formula_problem(text, x0=[1, 1]).fun([1, 1]) == 3
    assert "read as a factor" in formula_notes(text)[0].said


@pytest.mark.parametrize("text", ["x1^2 * (2)", "x1 + sqrt (2)", "x(1)^2 + x(2)", r"x_1^2 \tag{2}"])
def test_other_numbers_in_brackets_get_no_note(text):
    assert not formula_notes(text)
