"""The tables in a pandapower JSON file. Nothing that the file names is imported or run."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridclear.formats.text import read_text
from gridclear.model.errors import InputError
from gridclear.model.units import Floats, Mask

_VERSIONS = ("2", "3")  # version 1 has kW, and other signs
_FIX = "Save the network again with pandapower.to_json."


class Frame:
    """One kind of element. It remembers which columns were asked for."""

    def __init__(self, kind: str, table: pd.DataFrame, source: str) -> None:
        self.kind, self.ids, self.asked = kind, table.index, set[str]()
        self.names = [f"{kind} {index}" for index in table.index]
        self._table, self._source = table, source

    def __len__(self) -> int:
        return len(self._table)

    def __contains__(self, column: str) -> bool:
        return column in self._table

    def __getitem__(self, column: str) -> Any:
        """A column as it is stored, or None in each row."""
        self.asked.add(column)
        return self._table[column].to_numpy() if column in self else np.full(len(self), None)

    def numbers(self, column: str, default: Any = None) -> Floats:
        """A column of numbers. Without a default, each element in service must have one."""
        values = pd.to_numeric(pd.Series(self[column]), errors="coerce").to_numpy(dtype=float)
        bad = np.isnan(values) & (self.on if default is None else pd.notna(self[column]))
        if bad.any():
            raise InputError(
                f"{self._source}, {self.names[bad.argmax()]}: {column} is not a number. "
                "Give it one, and save the network again."
            )
        return np.where(np.isnan(values), np.nan if default is None else default, values)

    def indices(self, column: str) -> Any:
        """A column that names buses or other elements."""
        return np.nan_to_num(self.numbers(column), nan=-1).astype(np.int64)

    @property
    def on(self) -> Mask:
        """Which elements are in service."""
        return self.numbers("in_service", 1.0) != 0

    def unasked(self) -> list[str]:
        """The columns that hold something, and that nothing has asked for."""
        filled = self._table.notna() & ~self._table.isin([0, ""])
        return [name for name in self._table if name not in self.asked and filled[name].any()]


class Frames(dict[str, Frame]):
    """A file's tables by kind. One that the file lacks is empty."""

    def __missing__(self, kind: str) -> Frame:
        return Frame(kind, pd.DataFrame(), "")


def read_frames(path: Path, source: str) -> Frames:
    """The tables that have rows."""
    try:
        document = json.loads(read_text(path))
        is_wrapped = isinstance(document, dict) and document.get("_class") == "pandapowerNet"
        net = _unpacked(document) if is_wrapped else document
        if not isinstance(net, dict) or "bus" not in net:
            raise InputError(f"{source}: this JSON file is not a pandapower network. {_FIX}")
        version = str(net.get("format_version") or net.get("version"))
        if version.partition(".")[0] not in _VERSIONS:
            raise InputError(
                f"{source}: the network is of pandapower's version {version[:20]}, and versions "
                f"{' and '.join(_VERSIONS)} can be read. Load it in one of them, and save it again."
            )
        tables = {
            kind: _table(_unpacked(value))
            for kind, value in net.items()
            if isinstance(value, dict) and value.get("_class") == "DataFrame"
        }
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source}, line {error.lineno}: this is not JSON, or it is cut short "
            f"({error.msg}). {_FIX}"
        ) from None
    except (KeyError, TypeError, ValueError, RecursionError):
        raise InputError(
            f"{source}: its tables are not as pandapower writes them. {_FIX}"
        ) from None
    return Frames({kind: Frame(kind, rows, source) for kind, rows in tables.items() if len(rows)})


def _unpacked(value: dict[str, Any]) -> Any:
    inner = value["_object"]
    return json.loads(inner) if isinstance(inner, str) else inner


def _table(stored: dict[str, Any]) -> pd.DataFrame:
    if "data" not in stored:  # by columns, as a table with several levels is stored
        return pd.DataFrame(stored)
    index = pd.Index([str(label) for label in stored["index"]], dtype=object)
    return pd.DataFrame(stored["data"], index, [str(name) for name in stored["columns"]], object)
