"""A study with its finished runs."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from qndash.study.columns import INSTANCE, results_table
from qndash.study.run import Run
from qndash.study.spec import Instance, StudySpec


@dataclass(frozen=True)
class Results:
    spec: StudySpec
    runs: tuple[Run, ...]

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row a run, in the order of `runs`."""
        swept = ["point", *self.spec.sweep.names] if self.spec.sweep else []
        return results_table([run.row for run in self.runs], swept)

    @cached_property
    def named(self) -> pd.DataFrame:
        """The table with display names in place of keys."""
        return self.table.assign(method=self.table["method_name"], problem=self.table["problem_name"])

    def method_name(self, key: str | None) -> str:
        """The display name for a key, or the first method's where the key is not in this study."""
        names = self.spec.method_names()
        return names.get(key or "", next(iter(names.values())))

    def instance_of(self, place: int) -> Instance:
        identity = tuple(self.runs[place].row[name] for name in INSTANCE)
        return next(instance for instance in self.spec.instances() if instance.identity == identity)

    def on(self, instance: Instance) -> list[Run]:
        identity = instance.identity
        return [run for run in self.runs if tuple(run.row[name] for name in INSTANCE) == identity]
