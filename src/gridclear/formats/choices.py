"""The user's word on which header is which column, and which rows count. Imports nothing heavy."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from gridclear.formats.tables.layouts import INJECTIONS, LAYOUTS, Layout
from gridclear.model.errors import InputError, suggest

Headers = Mapping[str, str | None]  # by the name of a column, or by "table.column"
Where = Mapping[str, object]  # for each header, a value or a list of values

_MAIN_TABLE = {column.name: layout.name for layout in LAYOUTS[::-1] for column in layout.columns}
_FULL_NAMES = [f"{layout.name}.{column.name}" for layout in LAYOUTS for column in layout.columns]


def parse_columns(texts: Iterable[str]) -> dict[str, str]:
    """Read the values of `--column`."""
    headers: dict[str, str] = {}
    for text in texts:
        name, header = _split(text, "--column", "NAME=HEADER, such as mw=Size")
        if headers.setdefault(name, header) != header:
            raise InputError(f"--column {name!r} is given twice. Keep one.")
    check_columns(headers)
    return headers


def parse_where(texts: Iterable[str]) -> dict[str, list[str]]:
    """Read the values of `--where`. A header given twice may have either value."""
    where: dict[str, list[str]] = {}
    for text in texts:
        header, value = _split(text, "--where", "HEADER=VALUE, such as Status=CONFIRMED")
        where.setdefault(header, []).append(value)
    return where


def check_columns(headers: Headers) -> None:
    """Refuse a name that no table has."""
    for name in headers:
        if name not in _MAIN_TABLE and name not in _FULL_NAMES:
            near = suggest(str(name), _FULL_NAMES if "." in str(name) else _MAIN_TABLE)
            raise InputError(
                f"--column {name!r}: no table has such a column.{near} Write NAME=HEADER, with "
                "gridclear's name first and the header in your file second."
            )


def names_for(layouts: Sequence[Layout], headers: Headers) -> list[str]:
    """The names in `headers` that are meant for one of these tables above all."""
    tables = {layout.name for layout in layouts}
    return [name for name in headers if _MAIN_TABLE.get(name, name.partition(".")[0]) in tables]


def with_headers(layout: Layout, headers: Headers | None) -> Layout:
    """The layout with the user's choices.

    A bare name binds the first table that has such a column, and any other that has the header.
    """
    if not headers:
        return layout
    check_columns(headers)
    columns = []
    for column in layout.columns:
        own = f"{layout.name}.{column.name}"
        if (name := own if own in headers else column.name) in headers:
            header = str(headers[name] or "").strip()
            insists = name == own or _MAIN_TABLE[name] == layout.name
            if insists and column.required and not header:
                raise InputError(f"--column {name}=: the {layout.name} need this column.")
            # To drop the book's times must not pile up the injections of every hour.
            if header or insists or not (column.required or layout is INJECTIONS):
                column = replace(column, header=header, insists=insists)
        columns.append(column)
    return replace(layout, columns=tuple(columns))


def _split(text: str, flag: str, form: str) -> tuple[str, str]:
    key, equals, value = (part.strip() for part in text.partition("="))
    if not (key and equals):
        raise InputError(f"{flag} {text!r}: write it as {form}.")
    return key, value
