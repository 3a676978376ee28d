"""NIST's nonlinear regression data sets, read from a folder of their .dat files."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy import arctan, cos, exp, pi, sin


def _rational(degree: int) -> Callable[..., Any]:
    return lambda b, x: np.polyval(b[degree::-1], x) / (1 + x * np.polyval(b[:degree:-1], x))


def _enso(b: Any, x: Any) -> Any:
    cycles = ((12, b[1], b[2]), (b[3], b[4], b[5]), (b[6], b[7], b[8]))
    return b[0] + sum(c * cos(2 * pi * x / period) + s * sin(2 * pi * x / period) for period, c, s in cycles)


MODELS: dict[str, Callable[..., Any]] = {
    "Bennett5": lambda b, x: b[0] * (b[1] + x) ** (-1 / b[2]),
    "BoxBOD|Misra1a": lambda b, x: b[0] * (1 - exp(-b[1] * x)),
    "Chwirut.": lambda b, x: exp(-b[0] * x) / (b[1] + b[2] * x),
    "DanWood": lambda b, x: b[0] * x ** b[1],
    "ENSO": _enso,
    "Eckerle4": lambda b, x: b[0] / b[1] * exp(-0.5 * ((x - b[2]) / b[1]) ** 2),
    "Gauss.": lambda b, x: (
        b[0] * exp(-b[1] * x) + sum(b[j] * exp(-((x - b[j + 1]) ** 2) / b[j + 2] ** 2) for j in (2, 5))
    ),
    "Hahn1|Thurber": _rational(3),
    "Kirby2": _rational(2),
    "Lanczos.": lambda b, x: sum(b[j] * exp(-b[j + 1] * x) for j in (0, 2, 4)),
    "MGH09": lambda b, x: b[0] * (x**2 + x * b[1]) / (x**2 + x * b[2] + b[3]),
    "MGH10": lambda b, x: b[0] * exp(b[1] / (x + b[2])),
    "MGH17": lambda b, x: b[0] + b[1] * exp(-x * b[3]) + b[2] * exp(-x * b[4]),
    "Misra1b": lambda b, x: b[0] * (1 - (1 + b[1] * x / 2) ** -2),
    "Misra1c": lambda b, x: b[0] * (1 - (1 + 2 * b[1] * x) ** -0.5),
    "Misra1d": lambda b, x: b[0] * b[1] * x / (1 + b[1] * x),
    "Nelson": lambda b, x1, x2: b[0] - b[1] * x1 * exp(-b[2] * x2),
    "Rat42": lambda b, x: b[0] / (1 + exp(b[1] - b[2] * x)),
    "Rat43": lambda b, x: b[0] / (1 + exp(b[1] - b[2] * x)) ** (1 / b[3]),
    "Roszman1": lambda b, x: b[0] - b[1] * x - arctan(b[2] / (x - b[3])) / pi,
}


class Case(NamedTuple):
    name: str
    fun: Callable[..., Any]
    grad: Callable[..., Any]
    x0: Any
    solved: Callable[[Any], bool]


def _cases(path: Path) -> Iterator[Case]:
    model = next(model for pattern, model in MODELS.items() if re.fullmatch(pattern, path.stem))
    text = path.read_text()
    values = np.array(
        [row.split() for row in re.findall(r"^\s*b\d+ =(.*)$", text, re.MULTILINE)], dtype=float
    )
    y, *x = np.loadtxt(text[text.rindex("Data:") :].splitlines()[1:]).T
    y = np.log(y) if path.stem == "Nelson" else y

    def fun(b: Any) -> Any:
        return ((y - model(b, *x)) ** 2).sum()

    def grad(b: Any) -> Any:
        return np.array([fun(b + 1e-100j * unit).imag / 1e-100 for unit in np.eye(len(b))])

    for start in (0, 1):
        yield Case(
            f"{path.stem} {start + 1}",
            fun,
            grad,
            values[:, start],
            lambda b: np.abs(b / values[:, 2] - 1).max() <= 1e-4,
        )


def cases(folder: Path) -> list[Case]:
    """Both starts of each set. A run is solved when every parameter has four certified digits."""
    found = [case for path in sorted(folder.glob("*.dat")) for case in _cases(path)]
    if not found:
        raise SystemExit(f"There are no .dat files in {folder}.")
    return found
