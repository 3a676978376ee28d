"""CUTEst's unconstrained problems, in the pure-Python S2MPJ translation that optiprofiler bundles."""

import csv
from functools import cache, lru_cache
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from qndash.problems.problem import Family, Functions
from qndash.registry import unknown_name

PREFIX = "cutest:"
SOURCE = "CUTEst, through S2MPJ (Gratton and Toint) as bundled with optiprofiler."


@cache
def sizes() -> dict[str, int]:
    """Read from the package's index: importing it, let alone loading each problem, takes seconds."""
    package = find_spec("optiprofiler")
    if package is None or package.origin is None:
        raise ValueError('CUTEst needs the cutest extra. In the qndash folder, run: pip install ".[cutest]"')
    index = Path(package.origin).parent / "problem_libs" / "s2mpj" / "probinfo_python.csv"
    rows = csv.DictReader(index.read_text(encoding="utf-8").splitlines())
    return {row["problem_name"]: int(row["dim"]) for row in rows if row["ptype"] == "u"}


@lru_cache(maxsize=8)
def _load(name: str) -> Any:
    from optiprofiler.problem_libs.s2mpj import s2mpj_load

    return s2mpj_load(name)


@cache
def family(id: str) -> Family:
    names = {PREFIX + name.lower(): name for name in sizes()}
    if id not in names:
        raise unknown_name("problem", id, names)
    name = names[id]
    return Family(
        id,
        name,
        lambda n: Functions(_load(name).fun, _load(name).grad),
        lambda n: _load(name).x0,
        source=SOURCE,
        sizes=(sizes()[name], sizes()[name]),
        minimum=lambda n: None,
        version=version("optiprofiler"),
    )
