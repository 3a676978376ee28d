"""A study as it is saved and shared: its results, how they were being read, and where they came from."""

import platform
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Annotated

from pydantic import Field
from threadpoolctl import threadpool_info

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

    @property
    def results(self) -> Results:
        return self.parts[MAIN]

    @property
    def spec(self) -> StudySpec:
        return self.results.spec


def computed_here(spec: StudySpec) -> dict[str, str]:
    libraries = [found for found in threadpool_info() if found["user_api"] == "blas"]
    blas = {
        f"{found['internal_api']} {found['version']} {found.get('architecture') or ''}".strip()
        for found in libraries
    }
    return {
        "date": datetime.now(UTC).strftime("%Y-%m-%d"),
        **{name: version(name) for name in ("qndash", "numpy", "scipy")},
        "code": code_version(),
        "python": platform.python_version(),
        "platform": f"{platform.system()} {platform.machine()}",
        "BLAS": ", ".join(sorted(blas)) or "unknown",
        "seeds": ", ".join(map(str, spec.starts.used_seeds)),
    }
