"""Which language a text is in, where its indices start, and what to say where another reading is likely."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from qndash.formula.evaluate import Compiler
from qndash.formula.functions.expressions import OMITTED
from qndash.formula.functions.indices import constant, is_negative
from qndash.formula.functions.meaning import PLAIN_CALLS
from qndash.formula.functions.program import Program, nodes
from qndash.formula.tree import Call, FormulaError, Node

# The first whose marks the text has.
LANGUAGES = {
    "r": r"<-|%\*%|\bfunction\s*\(|\\\(|\bseq_|\[\s*-\s*length\(",
    "mathematica": r"\w\[\[|_\s*\]\s*:?=|(?<!\\)\b[A-Z][a-z]+\[",
    "python": r"\b(?:j?np|numpy|math|torch)\.|\bdef\s|\blambda\s[^:]{0,200}:|\b(?:range|len)\(|"
    r"\.(?:sum|size|shape|dot)\b",
    "matlab": r"\.[*^]|@\s*\(|->|\b(?:function|end|numel|length)\b",
}
STATED_FIRST = re.compile(r"#\s*indices from ([01])\b")
HEADER_ORDER = "# variables in the header's order"
# Only after an operand, and not after a function's name. Stored formulas have always multiplied by it.
EQUATION_NUMBER = re.compile(r"(?:[\d)\]}²³⁴]|\b[xyz])\s+\(\d+(?:\.\d+)?\)[\s.,]*\Z")
PROBE_SIZES = (720, 1440)  # that blocks of any usual size divide


class Note(NamedTuple):
    """How a text was read, and the same text with a comment that asks for the other reading."""

    said: str
    offer: str = ""
    comment: str = ""

    def applied_to(self, text: str) -> str:
        return f"{text.rstrip()}\n{self.comment}"


FROM_ONE = Note(
    "Indices were counted from 1, so x[1] is the first variable. In Python it is the second.",
    "Count from 0, as Python does",
    "# indices from 0",
)
FROM_ZERO = Note(
    "Indices were counted from 0, so x[1] is the second variable.", "Count from 1", "# indices from 1"
)
SHIFTED = Note("Indices were counted from 0, and are typeset from 1.")
BY_NUMBER = Note(
    "The variables were ordered by their numbers, with x1 first, and not as the header lists them.",
    "Use the header's order",
    HEADER_ORDER,
)
REPEATED = Note("A sum or product without an index has one number as its term, which was taken n times.")
AS_FACTOR = Note(
    "The number in brackets at the end was read as a factor. If it numbers the equation, delete it."
)


def language_of(text: str, body: str) -> str:
    """`text` has the header, and `body` has not."""
    found = next((name for name, marks in LANGUAGES.items() if re.search(marks, text)), "")
    if not found and re.search(r"\[\s*-\s*n\s*\]", body):
        return "r"
    return found or ("python" if "**" in body else "")


class _Probe(Compiler):
    """Finds the least and the greatest index, whatever they are."""

    def __init__(self, n: int) -> None:
        super().__init__("", n, sample=16)
        self.reached: list[float] = []

    def spend(self, operations: float) -> None:
        if operations > 2**50:
            raise ValueError("Too many terms to count exactly.")

    def places(self, index: Any, at: int) -> Any:
        self.reached += np.ravel(index).tolist()
        return 0


def _reach(tree: Node) -> tuple[float | None, bool]:
    """The least index, if it is the same for any n, and whether an index passes n."""
    least, beyond = set(), True
    for n in PROBE_SIZES:
        probe = _Probe(n)
        try:
            with np.errstate(all="ignore"):
                probe.compile(tree, {}, 1)
        except ValueError:
            return None, False
        least.add(min(probe.reached, default=1))
        beyond &= max(probe.reached, default=1) > n
    return least.pop() if len(least) == 1 else None, beyond


def _beyond_plain_notation(program: Program, text: str) -> bool:
    """Whether it uses more of Python than sums over ranges. What does not has always counted from 1."""
    calls = {node.function for node in nodes(program) if isinstance(node, Call)}
    marks = re.search(
        r"\bfor\b[^\n]{0,80}\)\s*\]\s*\)|[\w)\]]\.(?:sum|prod|max|min)\(|\b(?:jnp|torch)\.|@|%|//",
        re.sub(r"\b(?:np|numpy|math)\.", "", text),
    )
    return bool(program.statements or calls - PLAIN_CALLS or marks)


def first_index(
    text: str, program: Program, language: str, read: Callable[[int], Node], bare: str
) -> tuple[int, tuple[Note, ...]]:
    """0 or 1, and what to say of it. `read` gives the tree for either. `bare` has no comments or header."""
    if stated := STATED_FIRST.search(text):
        return int(stated[1]), ()
    calls = [node for node in nodes(program) if isinstance(node, Call)]
    square = [node for node in calls if node.function == "entry["]
    if language in ("r", "mathematica") or not (square or any(node.function == "entry_" for node in calls)):
        return 1, ()
    indices = [node.arguments[1] for node in square]
    slices = [
        index
        for index in indices
        if isinstance(index, Call) and index.function == "span" and index.arguments != (OMITTED, OMITTED)
    ]
    bounds = [*indices, *(bound for index in slices for bound in index.arguments[:2])]
    if language != "matlab" and any(
        bound == OMITTED or is_negative(bound) or constant(bound) == 0 for bound in bounds
    ):
        return 0, ()
    if slices and language != "python":
        if language or "^" in bare:
            return 1, ()
        problem = (
            "This is ambiguous: Python counts a slice from 0, and Julia and R from 1. "
            "Add a line: # indices from 0, or: # indices from 1."
        )
        raise FormulaError(problem, text, slices[0].at or 0)
    python = language == "python" and bool(square)
    if slices or (python and _beyond_plain_notation(program, bare)):
        least, beyond = _reach(read(0))
        if beyond:
            return 1, ()
        return 0, () if least == 1 and _reach(read(1))[0] in (0, None) else (FROM_ZERO,)
    least, _ = _reach(read(1))
    whole = any(node.function in ("sum", "prod", "norm", "dot", "mean") for node in calls)
    if (
        least is not None
        and (least == 0 or (python and least < 0))
        and (square or not whole)
        and not _reach(read(0))[1]
    ):  # in sum(x - x0), x0 is no entry
        return 0, () if python else (SHIFTED,)
    return 1, (FROM_ONE,) if python and not _reach(read(0))[1] else ()
