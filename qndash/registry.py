"""Named things (methods, searches, problems), looked up with a suggestion for a misspelt name."""

from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from typing import Generic, Protocol, TypeVar


class Named(Protocol):
    @property
    def id(self) -> str: ...


Item = TypeVar("Item", bound=Named)


def unknown_name(kind: str, name: object, known: Iterable[str]) -> ValueError:
    names = list(known)
    shown = str(name)[:60]
    if close := get_close_matches(shown.lower(), names, n=1):
        hint = f"Did you mean {close[0]!r}?"
    elif names:
        hint = f"Choose from: {', '.join(names[:20])}{', …' if len(names) > 20 else '.'}"
    else:
        hint = "There are none to choose from."
    return ValueError(f"Unknown {kind} {shown!r}. {hint}")


class Registry(Generic[Item]):
    def __init__(self, kind: str, built_in: Iterable[Item]) -> None:
        self.kind = kind
        self._items = {item.id: item for item in built_in}

    def __getitem__(self, name: str) -> Item:
        try:
            return self._items[str(name).strip().lower()]
        except KeyError:
            raise unknown_name(self.kind, name, self._items) from None

    def __iter__(self) -> Iterator[Item]:
        return iter(self._items.values())

    def __contains__(self, name: str) -> bool:
        return name in self._items

    def ids(self) -> list[str]:
        return list(self._items)
