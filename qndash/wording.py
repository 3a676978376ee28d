"""Counts and lists in plain English."""

from collections import Counter
from collections.abc import Container, Iterable, Sequence


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(names: Sequence[str]) -> str:
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"


def sentences(*texts: str) -> str:
    """Those that are not empty, as one paragraph."""
    return " ".join(text for text in texts if text)


def told_apart(names: Iterable[str]) -> list[str]:
    """With each repeat numbered."""
    seen: Counter[str] = Counter()
    distinct = []
    for name in names:
        seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name} #{seen[name]}")
    return distinct


def with_origin(name: str, built_in: Container[str], origin: str = "typed") -> str:
    """Only a built-in thing goes by its name: another that bears it says what it is."""
    return f"{name} ({origin})" if name in built_in and name != origin else name
