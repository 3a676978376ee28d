"""The five papers: their protocols, and their tables as printed."""

import tomllib
from functools import cache
from typing import Any

import pandas as pd
from pydantic import Field

from qndash.registry import Registry
from qndash.resources import DATA
from qndash.solver.updates import METHODS
from qndash.solver.updates.method import Method
from qndash.study.model import Model
from qndash.study.spec import StudySpec
from qndash.study.toml_files import read_spec

SMALL = 100  # the sizes that run at once


def printed(name: str) -> pd.DataFrame:
    """Every cell as its text."""
    return pd.read_csv(DATA / "published" / name, dtype=str, keep_default_na=False)


class Paper(Model):
    id: str
    claim: str
    table: str
    percentages: str | None = None
    notes: tuple[str, ...] = ()
    assumed: dict[str, str] = Field(default_factory=dict)
    alternatives: dict[str, dict[str, Any]] = Field(default_factory=dict)  # other parameters worth trying

    @property
    def method(self) -> Method:
        return METHODS[self.id]

    def protocol(self, full: bool = True) -> StudySpec:
        """Its methods are the baseline, then the paper's own."""
        spec = read_spec(DATA / "protocols" / f"{self.id}.toml")
        return spec if full else spec.replace(dimensions=[n for n in spec.dimensions if n <= SMALL])


@cache
def papers() -> Registry[Paper]:
    listed = tomllib.loads((DATA / "papers.toml").read_text(encoding="utf-8"))
    return Registry("paper", [Paper.parse(entry | {"id": id}) for id, entry in listed.items()])
