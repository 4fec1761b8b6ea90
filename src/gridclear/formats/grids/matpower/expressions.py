"""Work out the arithmetic of a case file with a small parser of our own, so nothing is run."""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from gridclear.formats.grids.matpower import values
from gridclear.formats.grids.matpower.values import NotUnderstood, Variable
from gridclear.model.units import Floats, Ints

NAME = r"[A-Za-z]\w*(?:\.[A-Za-z]\w*)*"
_TOKEN = re.compile(
    rf"""(?P<space>[^\S\n]*+)(?:
        (?P<number>(?:[0-9]+(?:\.(?![*/^])[0-9]*)?|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?)
      | (?P<name>{NAME}) | (?P<sign>\.[*/^]|[=~<>]=|&&|\|\||\S|\n))""",
    re.VERBOSE,
)
_LOOSEST_FIRST = (
    ("||",),
    ("&&",),
    ("|",),
    ("&",),
    ("==", "~=", "<", "<=", ">", ">="),
    (":",),
    ("+", "-"),
    ("*", "/", ".*", "./"),
)
_DEEPEST = 20


class _Token(NamedTuple):
    text: str
    kind: str | None
    after_space: bool


class Parser:
    """Reads one piece of text from left to right, and evaluates as it goes."""

    def __init__(self, text: str, variables: Mapping[str, Variable]) -> None:
        self._tokens = [
            _Token(match[0].lstrip(match["space"]), match.lastgroup, bool(match["space"]))
            for match in _TOKEN.finditer(text.rstrip())
        ] + [_Token("", None, False)] * 2
        self._at = 0
        self._variables = variables
        self._open: list[str] = []
        self._lengths: list[int] = []  # what `end` means in each open index

    def value(self) -> Floats:
        """The value of the whole text."""
        value = self._expression()
        self._expect("")
        return value

    def selection(self, matrix: Floats) -> tuple[Ints, Ints]:
        """The positions that the whole text, "(rows, columns)", selects."""
        selection = self._indices(matrix)
        self._expect("")
        return selection

    @property
    def _next(self) -> _Token:
        return self._tokens[self._at]

    def _take(self, *texts: str) -> bool:
        found = self._next.text in texts
        self._at += found
        return found

    def _expect(self, text: str) -> None:
        if not self._take(text):
            raise self._unexpected()

    def _unexpected(self) -> NotUnderstood:
        text = self._next.text
        return NotUnderstood(f"{text[:30]!r} is not expected" if text else "it ends too soon")

    def _enter(self, bracket: str) -> None:
        self._expect(bracket)
        self._open.append(bracket)
        if len(self._open) > _DEEPEST:
            raise NotUnderstood("its brackets are nested too deeply")

    def _leave(self, bracket: str) -> None:
        self._expect(bracket)
        self._open.pop()

    def _starts_element(self) -> bool:
        """In square brackets, "1 -2" and "a (2)" are two elements, while "1 - 2" is one."""
        if self._open[-1:] != ["["] or not self._next.after_space:
            return False
        is_sign = self._next.text in ("+", "-") and not self._tokens[self._at + 1].after_space
        return is_sign or self._next.text == "("

    def _expression(self, level: int = 0) -> Floats:
        if level == len(_LOOSEST_FIRST):
            return self._signed(self._power)
        left = self._expression(level + 1)
        while (operator := self._next.text) in _LOOSEST_FIRST[level] and not self._starts_element():
            self._at += 1
            right = self._expression(level + 1)
            if operator == ":" and self._next.text == ":":
                raise NotUnderstood("a range has a step")
            left = (
                values.span(left, right)
                if operator == ":"
                else values.combine(operator, left, right)
            )
        return left

    def _signed(self, operand: Callable[[], Floats]) -> Floats:
        signs = []
        while (sign := self._next.text) and self._take("+", "-", "~"):
            signs.append(sign)
        value = operand()
        for sign in reversed(signs):
            value = value == 0 if sign == "~" else values.numeric(value) * float(f"{sign}1")
        return value

    def _power(self) -> Floats:
        value = self._operand()
        while (operator := self._next.text) and self._take("^", ".^", "'"):
            if operator == "'":
                value = value.T
            else:
                value = values.combine(operator, value, self._signed(self._operand))
        return value

    def _operand(self) -> Floats:
        token = self._next
        if token.text == "(":
            return self._parenthesized()
        if token.text == "[":
            return self._matrix()
        if token.kind not in ("number", "name"):
            raise self._unexpected()
        self._at += 1
        if token.kind == "number":
            return values.scalar(float(token.text.lower().replace("d", "e")))
        return self._named(token.text)

    def _named(self, name: str) -> Floats:
        has_arguments = self._next.text == "(" and not self._starts_element()
        if variable := self._variables.get(name):
            value, columns = variable.value, np.arange(variable.value.shape[1])
            if has_arguments:
                rows, columns = self._indices(value)
                value = value[values.block(rows, columns)]
            if variable.spoiled.intersection(columns.tolist()):
                raise NotUnderstood(f"it uses a column of {name} whose values are not known")
            return value
        if name in values.FUNCTIONS and has_arguments:
            return values.FUNCTIONS[name](values.numeric(self._parenthesized()))
        if name == "end" and self._lengths:
            return values.scalar(self._lengths[-1])
        if name in values.CONSTANTS and not has_arguments:
            return values.scalar(values.CONSTANTS[name]).astype(
                bool if name in ("true", "false") else float
            )
        raise NotUnderstood(f"{name[:30]!r} is not known")

    def _parenthesized(self) -> Floats:
        self._enter("(")
        value = self._expression()
        self._leave(")")
        return value

    def _matrix(self) -> Floats:
        self._enter("[")
        rows: list[list[Floats]] = [[]]
        while self._next.text != "]":
            if self._take(";", "\n"):
                rows.append([])
                continue
            rows[-1].append(self._expression())
            # Without a gap, 1.2.3 would pass for the two numbers 1.2 and .3.
            if not (self._take(",") or self._next.after_space or self._next.text in ";\n]"):
                raise self._unexpected()
        self._leave("]")
        return values.joined(rows)

    def _indices(self, matrix: Floats) -> tuple[Ints, Ints]:
        self._enter("(")
        rows = self._index(matrix.shape[0])
        self._expect(",")
        columns = self._index(matrix.shape[1])
        self._leave(")")
        return rows, columns

    def _index(self, length: int) -> Ints:
        if self._take(":"):
            return np.arange(length)
        self._lengths.append(length)
        index = self._expression()
        self._lengths.pop()
        return values.positions(index, length)
