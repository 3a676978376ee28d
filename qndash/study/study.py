"""A study as it is saved and shared: its results, how they were being read, and where they came from."""

import platform
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import version
from typing import Annotated

import pandas as pd
from pydantic import Field
from threadpoolctl import threadpool_info

from qndash.study.imports.table import ImportedTable
from qndash.study.model import Model
from qndash.study.plan import code_version
from qndash.study.results import Results
from qndash.study.spec import StudySpec
from qndash.study.view import View

MAIN = "main"


class About(Model):
    title: Annotated[str, Field(min_length=1, max_length=200)] = "Untitled study"
    notes: Annotated[str, Field(max_length=20_000)] = ""


@dataclass(frozen=True)
class Study:
    parts: Mapping[str, Results]  # MAIN, and any reruns that its page made
    view: View = field(default_factory=View)
    about: About = field(default_factory=About)
    provenance: tuple[Mapping[str, str], ...] = ()  # one for each machine whose runs are in it
    imported: ImportedTable | None = None  # someone's own results, in place of `parts`

    @property
    def source(self) -> StudySpec | ImportedTable:
        return self.imported or self.spec

    @property
    def table(self) -> pd.DataFrame:
        return self.imported.table if self.imported else self.results.table

    @property
    def missing(self) -> int:
        """How many of its runs it does not hold."""
        return 0 if self.imported else self.spec.run_count() - len(self.results.runs)

    @property
    def results(self) -> Results:
        if self.imported:
            raise ValueError("This is a table of another solver's results, so it cannot be rerun or merged.")
        return self.parts[MAIN]

    @property
    def spec(self) -> StudySpec:
        return self.results.spec


@cache
def _machine() -> dict[str, str]:
    libraries = [found for found in threadpool_info() if found["user_api"] == "blas"]
    blas = {
        f"{found['internal_api']} {found['version']} {found.get('architecture') or ''}".strip()
        for found in libraries
    }
    return {
        **{name: version(name) for name in ("qndash", "numpy", "scipy")},
        "code": code_version(),
        "python": platform.python_version(),
        "platform": f"{platform.system()} {platform.machine()}",
        "BLAS": ", ".join(sorted(blas)) or "unknown",
    }


def computed_here(spec: StudySpec) -> dict[str, str]:
    seeds = ", ".join(map(str, spec.starts.used_seeds))
    return {"date": datetime.now(UTC).strftime("%Y-%m-%d"), **_machine(), "seeds": seeds}


def check_page(source: StudySpec | ImportedTable, view: View) -> None:
    """A link or a file must ask for a page that can show it."""
    sweep = isinstance(source, StudySpec) and source.sweep is not None
    if isinstance(source, ImportedTable) != (view.page == "Workshop") or sweep != (
        view.page == "Sensitivity"
    ):
        raise ValueError(f"The {view.page} page cannot show this kind of study.")
