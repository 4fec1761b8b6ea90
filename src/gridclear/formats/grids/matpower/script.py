"""Follow a case file's statements to the matrices that it ends with.

A statement that is not understood makes its target unknown. That is an error only if the
target is something that the network is built from.
"""

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from gridclear.formats.faults import quoted, warn
from gridclear.formats.grids.matpower import values
from gridclear.formats.grids.matpower.columns import INDEX_FUNCTIONS, USED, position
from gridclear.formats.grids.matpower.expressions import NAME, Parser
from gridclear.formats.grids.matpower.literals import read_value
from gridclear.formats.grids.matpower.statements import Statement, count_lines, statements
from gridclear.formats.grids.matpower.values import Fields, NotUnderstood, Variable
from gridclear.model.errors import InputError

_ASSIGNMENT = re.compile(
    rf"(?:(?P<name>{NAME})\s*+(?P<index>[({{.].*?)??|\[(?P<names>[^\]]*+)\])\s*+"
    r"(?<![=~<>])(?P<update>[-+*/^]?)=(?!=)\s*",
    re.DOTALL,
)
_FIRST_WORD = re.compile(r"\w*")
_OPENERS = ("if", "for", "parfor", "while", "switch", "try")
_CLOSERS = ("end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch", "endfunction")
_HARMLESS = ("disp", "fprintf", "warning", "clc", "format", "close", "case", "otherwise", "catch")
_SETS_VARIABLES = ("eval", "evalc", "evalin", "assignin", "load", "run", "source", "feval")


@dataclass
class _Block:
    """An open `if` or loop. None stands for "cannot tell"."""

    line: int
    runs: bool | None
    has_run: bool | None


def read_fields(text: str, source: str) -> Fields:
    """The fields of the case that the text defines."""
    script = _Script(source)
    with np.errstate(all="ignore"):
        for statement in statements(text, source):
            if not script.follow(statement):
                break
        else:
            script.check_closed()
    return {
        name.removeprefix(script.prefix): script.variables.get(name, texts)
        for name, texts in script.assigned.items()
        if name.startswith(script.prefix)
    }


class _Script:
    def __init__(self, source: str) -> None:
        self.source = source
        self.prefix = "mpc."
        self.variables: dict[str, Variable] = {}
        self.assigned: dict[str, tuple[str, ...] | None] = {}  # with the texts of a cell array
        self._blocks: list[_Block] = []
        self._in_function = False
        self._may_have_returned = False
        for constants in INDEX_FUNCTIONS.values():  # as define_constants would
            self._define(constants)

    def follow(self, statement: Statement) -> bool:
        """Apply one statement, and tell whether to go on."""
        word = next(_FIRST_WORD.finditer(statement.text))[0]
        rest = statement.text[len(word) :]
        if word == "function":
            return self._start_function(rest)
        if word in (*_OPENERS, *_CLOSERS, "elseif", "else"):
            self._branch(word, Statement(statement.line, rest.strip()))
        elif self._runs() is False:
            pass
        elif word == "return":
            if self._runs():
                return False
            self._may_have_returned = True
        elif assignment := _ASSIGNMENT.match(statement.text):
            self._assign(assignment, statement)
        elif word not in (*_HARMLESS, "define_constants", "break", "continue"):
            self._skip_command(word, rest, statement)
        return True

    def check_closed(self) -> None:
        if self._blocks:
            raise InputError(f"{self.source}, line {self._blocks[-1].line}: this has no 'end'.")

    def _start_function(self, signature: str) -> bool:
        if self._in_function:
            return False  # what follows is a helper function
        self._in_function = True
        outputs = re.findall(NAME, signature.rpartition("=")[0])
        if outputs:  # version 1 of the format returns the matrices one by one
            self.prefix = "" if "bus" in outputs else f"{outputs[0]}."
        return True

    def _runs(self) -> bool | None:
        states = {block.runs for block in self._blocks}
        if False in states:
            return False
        return None if None in states or self._may_have_returned else True

    def _branch(self, word: str, rest: Statement) -> None:
        if word in _OPENERS:
            if word.endswith("for") and self._runs() is not False:
                self.variables.pop(next(iter(re.findall(NAME, rest.text)), ""), None)
            runs = self._holds(rest.text) if word == "if" else None
            self._blocks.append(_Block(rest.line, runs, runs))
        elif self._blocks and word in _CLOSERS:
            self._blocks.pop()
        elif self._blocks:
            block = self._blocks[-1]
            holds = self._holds(rest.text) if word == "elseif" else True
            if block.has_run or holds is False:
                block.runs = False
            else:
                block.runs = holds if block.has_run is False else None
                block.has_run = holds
        if word in ("else", "try") and rest.text:
            self.follow(rest)
        elif word != "else" and not word.endswith("for") and re.search(r"[^=~<>]=[^=]", rest.text):
            raise self._refusal(rest, NotUnderstood("a comma must follow the condition"))

    def _holds(self, condition: str) -> bool | None:
        if any(block.runs is None for block in self._blocks[:-1]) or self._runs() is None:
            return None  # in a loop, the condition may differ on the next pass
        with suppress(NotUnderstood):
            value = Parser(condition, self.variables).value()
            return bool(value.size and value.all())
        return None

    def _assign(self, assignment: re.Match[str], statement: Statement) -> None:
        name, index = assignment["name"], assignment["index"]
        right = statement.text[assignment.end() :]
        if name:
            is_list = right.startswith("{") and not index and self._runs()
            self.assigned[name] = statement.texts if is_list else None
        try:
            if not self._runs():
                raise NotUnderstood("it is in a loop, or under a condition that cannot be told")
            if assignment["update"]:
                raise NotUnderstood(f"{assignment['update']}= is not MATLAB")
            if name is None:
                self._name_columns(assignment["names"], right)
            elif index:
                self._set_block(name, index, right)
            elif self._holds_network(name):
                if right.replace(" ", "") not in ("struct", "struct()", "[]") or self._has_buses():
                    raise NotUnderstood(f"it replaces all of {name}")
            else:
                line = statement.line + count_lines(assignment[0])
                self.variables[name] = read_value(right, line, self.variables)
        except NotUnderstood as error:
            for target in [name] if name else re.findall(NAME, assignment["names"]):
                deletes = right.replace(" ", "") == "[]"
                if self._spoil(target, None if deletes else index):
                    raise self._refusal(statement, error) from None

    def _name_columns(self, names: str, function: str) -> None:
        numbers = INDEX_FUNCTIONS.get(function.removesuffix("()"))
        if numbers is None or not re.fullmatch(r"[\w\s,~]*", names):
            raise NotUnderstood(f"{quoted(function)} is not known")
        self._define(dict(zip(names.replace(",", " ").split(), numbers.values(), strict=False)))

    def _define(self, constants: dict[str, int]) -> None:
        for name, number in constants.items():
            self.variables[name] = Variable(values.scalar(number), [0])

    def _set_block(self, name: str, index: str, right: str) -> None:
        if name not in self.variables:
            raise NotUnderstood(f"{name} has no known value")
        variable = self.variables[name]
        rows, columns = Parser(index, self.variables).selection(variable.value)
        value = Parser(right, self.variables).value()
        shape = (rows.size, columns.size)
        if value.size != 1 and value.shape != shape:
            if 1 not in shape or value.shape != shape[::-1]:
                raise NotUnderstood("its two sides differ in size")
            value = value.T
        variable.value = values.numeric(variable.value)
        variable.value[values.block(rows, columns)] = value

    def _spoil(self, name: str, index: str | None) -> bool:
        """Mark a target as unknown, and tell whether the network needs it."""
        matrix = name.removeprefix(self.prefix) if name.startswith(self.prefix) else ""
        used = {position(matrix, column) for column in USED.get(matrix, ())}
        if index and name in self.variables:
            variable = self.variables[name]
            with suppress(NotUnderstood):
                every_row = re.sub(r"^\(.*,(?![^\[]*\])", "(:,", index, flags=re.DOTALL)
                columns = Parser(every_row, self.variables).selection(variable.value)[1].tolist()
                variable.spoiled.update(columns)
                return bool(used.intersection(columns))
        for known in [known for known in self.variables if f"{known}.".startswith(f"{name}.")]:
            del self.variables[known]
        return bool(used) or self._holds_network(name)

    def _holds_network(self, name: str) -> bool:
        return f"{name}." == self.prefix

    def _has_buses(self) -> bool:
        return f"{self.prefix}bus" in self.variables

    def _skip_command(self, word: str, rest: str, statement: Statement) -> None:
        if not self._has_buses() and word not in _SETS_VARIABLES and not word[:1].isdigit():
            return  # such as "clear all"; and a file that is no case at all is refused as a whole
        if word in _SETS_VARIABLES or not rest.lstrip().startswith("("):
            raise self._refusal(statement, NotUnderstood("it is not an assignment"))
        warn(f"{self.source}, line {statement.line}: the call of {word} was left out.")

    def _refusal(self, statement: Statement, error: NotUnderstood) -> InputError:
        start = quoted(" ".join(statement.text[:200].split()))
        if error.line:
            return InputError(f"{self.source}, line {error.line}: {error}. Correct this row.")
        return InputError(
            f"{self.source}, line {statement.line}: {start} may change the network, but is not "
            f"understood: {error}. Write its result into the matrices, as MATPOWER's savecase does."
        )
