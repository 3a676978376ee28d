"""A function's text as a tree in which every variable is an entry of x, and every name is known."""

import math
import re
import unicodedata
from dataclasses import replace

from qndash import limits
from qndash.problems.formula.parser import EVERY_ENTRY, parse
from qndash.problems.formula.tree import (
    FUNCTIONS,
    Call,
    Chain,
    FormulaError,
    Name,
    Node,
    Number,
    Reduction,
    Variable,
    walk,
)
from qndash.registry import unknown_name

CONSTANTS = {"pi": math.pi, "e": math.e}
LETTERS = ("x", "y", "z")
# f(x) =, f = @(x), lambda x:, def f(x): return, with "minimise" before any of them.
HEADER = re.compile(
    r"\s*(?:min(?:imi[sz]e)?\s+)?(?:def\s+)?(?:[^\W\d]\w{0,30}\s*(?:\((?P<listed>[^()=]{0,200})\))?\s*(?::?=|:(?=\s*return\b)))?"
    r"\s*(?:@\s*\((?P<anonymous>[^()]{0,200})\)|lambda\s(?P<lambda>[^:]{0,200}):)?\s*(?:return\b)?",
    re.IGNORECASE,
)


def _declared(header: re.Match[str]) -> list[str]:
    """The variables that a header such as f(a, b) names. None for f(x) or f(x1, x2)."""
    listed = header["anonymous"] or header["lambda"] or header["listed"] or ""
    names = [
        name.strip().lower() for name in unicodedata.normalize("NFKC", listed).split(",") if name.strip()
    ]
    indexed = names == ["x"] or any(re.match(r"x[\d_]", name) for name in names)
    return [] if indexed or not all(name.isascii() and name.isalnum() for name in names) else names


def _bind(node: Node, text: str, letters: list[str], indices: frozenset[str]) -> Node:
    def bind(child: Node, more: frozenset[str] = frozenset()) -> Node:
        return _bind(child, text, letters, indices | more)

    match node:
        case Name("x", at) if EVERY_ENTRY in indices:
            return Variable(Name(EVERY_ENTRY, at), at)
        case Name(name, at) if name not in indices and name in letters:
            return Variable(Number(letters.index(name) + 1.0), at)
        case Name(name, at) if name[0] == "x" and name[1:] in indices:
            return Variable(Name(name[1:], at), at)
        case Name(name, at) if name not in {*indices, *CONSTANTS, "n"}:
            problem = str(unknown_name("name", name, [*FUNCTIONS, "sum", "prod"])).partition(" Choose")[0]
            if name == "x":
                problem = "x needs an index here, as it has elsewhere in the formula."
            elif len(name) == 1:
                problem = f"Unknown name {name!r}. An index needs a sum around it, as in sum(x[i]^2, i=1..n)."
            raise FormulaError(problem, text, at)
        case Variable(index, at):
            return Variable(bind(index), at)
        case Call(function, arguments):
            return Call(function, tuple(map(bind, arguments)))
        case Chain(first, rest):
            return Chain(bind(first), tuple((sign, bind(operand)) for sign, operand in rest))
        case Reduction(index=index, low=low, high=high, body=body):
            return replace(node, low=bind(low), high=bind(high), body=bind(body, frozenset([index])))
    return node


def function_tree(text: str) -> tuple[Node, int]:
    """The tree, and the least n that its header or its plain indices ask for."""
    limits.FORMULA_LENGTH.check(len(text))
    header = HEADER.match(text)
    assert header  # every part of it is optional
    letters = _declared(header)
    names = [*CONSTANTS, *(letters or LETTERS)]
    tree = parse(text, names, header.end(), vector=not letters)
    if not letters:
        # x(y + 1) is a product, and x(2) an entry: what tells them apart is a letter inside the bracket.
        entries = [node for node in walk(tree) if isinstance(node, Variable)]
        products = [
            node
            for node in entries
            if any(isinstance(n, Name) and n.name in LETTERS for n in walk(node.index))
        ]
        sums = any(isinstance(node, Reduction) for node in walk(tree))
        if len(products) == len(entries) and not sums:
            tree, letters = parse(text, names, header.end()), list(LETTERS)
    tree = _bind(tree, text, letters, frozenset())
    entries = [node for node in walk(tree) if isinstance(node, Variable)]
    if not entries:
        raise ValueError("The formula has no variable. Use x1, x2, …, or x[i] in a sum, or x, y and z.")
    plain = [entry.index.value for entry in entries if isinstance(entry.index, Number)]
    return tree, int(min(max([1, len(_declared(header)), *plain]), 2**53))
