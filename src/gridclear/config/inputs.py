"""The user's files that a config names. Listing them imports nothing heavy."""

from pathlib import Path
from typing import TYPE_CHECKING

from gridclear.config.loading import locate
from gridclear.config.schema import Study
from gridclear.config.sweep import Point
from gridclear.formats import sources
from gridclear.model.errors import InputError

if TYPE_CHECKING:
    from gridclear.model.contracts import Contracts
    from gridclear.model.network import Network


def network_files(point: Point) -> list[Path]:
    """The files that make up the point's network."""
    return sources.network_files(locate(point.network))


def book_files(point: Point) -> list[Path]:
    """The point's contracts file, if it has one."""
    return _existing(f"'contracts: file' in scenario {point.family!r}", point.contracts.file)


def held_files(point: Point) -> list[Path]:
    """The point's held book, if it has one."""
    return _existing(f"'held' for scenario {point.family!r}", point.held)


def data_files(study: Study) -> list[Path]:
    """The files that the user's own algorithms are declared to read."""
    return _existing("'data_files'", *study.data_files)


def read_grid(point: Point) -> "Network":
    """The point's network as its files hold it, before the scenario changes it."""
    from gridclear.formats.network import read_network

    return read_network(locate(point.network), columns=point.columns)


def read_book(point: Point, network: "Network") -> "Contracts | None":
    """The contracts of the point's file, on `network`. None if they are generated."""
    if point.contracts.file is None:
        return None
    from gridclear.formats.contracts import read_contracts

    path = locate(point.contracts.file)
    return read_contracts(path, network, columns=point.columns, where=point.contracts.where)


def read_held(point: Point, network: "Network") -> "Contracts | None":
    """The point's held book on `network`, if it has one."""
    if point.held is None:
        return None
    from gridclear.formats import contracts

    return contracts.read_held(locate(point.held), network, columns=point.columns)


def _existing(key: str, *names: str | None) -> list[Path]:
    paths = {name: locate(name) for name in names if name is not None}
    for name, path in paths.items():
        if not path.is_file():
            fault = "this is a folder, not a file" if path.is_dir() else "there is no such file"
            raise InputError(
                f"{name}: {fault}. Check {key}; paths start from the working directory."
            )
    return list(paths.values())
