"""The flags that several commands share. Imports nothing heavy until a file is read."""

import inspect
import json
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, fields, is_dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gridclear.cli import terminal
from gridclear.cli.progress import Announce
from gridclear.formats.choices import parse_columns, parse_where
from gridclear.model.errors import InputError
from gridclear.model.operation import MEANINGS, Operation
from gridclear.model.terms import Base, Objective, RatingName, Satisfaction
from gridclear.physics.registry import PHYSICS, PhysicsName, check_operation

if TYPE_CHECKING:
    from gridclear.model.contracts import Contracts
    from gridclear.model.network import Network

NETWORK_HELP = (
    "A folder or workbook of tables, or a grid in the format of MATPOWER, PSS/E, PyPSA, "
    "pandapower or UCTE."
)
ALGORITHMS = (
    "smallest-first, largest-first, random-order, first-come, highest-price-first, queue, "
    "pro-rata, auction, rounding, derandomized, guided, exact, or your own as module:function."
)
TABLE_FORMS = ".csv, .tsv, .xlsx or .parquet"


def flag(name: str, metavar: str | None, text: str) -> Any:
    """An option for a parameter's annotation."""
    return typer.Option(name, metavar=metavar, help=text)


def _setting(name: str, metavar: str | None = None) -> Any:
    return flag("--" + name.replace("_", "-"), metavar, MEANINGS[name])


AsJson = Annotated[bool, flag("--json", None, "Print one JSON object.")]
AsPage = Annotated[Path | None, flag("--report", "FILE.html", "Write one self-contained page.")]
BaseFlag = Annotated[Base, _setting("base")]
RatingFlag = Annotated[RatingName, _setting("emergency_rating")]
PhysicsFlag = Annotated[
    PhysicsName,
    flag("--physics", None, " ".join(f"{name}: {kind.words}." for name, kind in PHYSICS.items())),
]
ColumnFlags = Annotated[
    list[str] | None,
    flag("--column", "NAME=HEADER", "Which header is which column. NAME= turns one off."),
]


@dataclass(frozen=True, kw_only=True)
class GridFlags:
    """The network, and how it is operated."""

    network: Annotated[Path, flag("--network", "PATH", NETWORK_HELP)]
    base: BaseFlag = Operation.base
    held: Annotated[Path | None, _setting("held", "FILE")] = None
    reserve: Annotated[float, _setting("reserve", "SHARE")] = Operation.reserve
    cutoff: Annotated[float, _setting("cutoff", "FACTOR")] = Operation.cutoff
    counterflow: Annotated[float, _setting("counterflow", "SHARE")] = Operation.counterflow
    emergency_rating: RatingFlag = Operation.emergency_rating
    unlimited_supply: Annotated[bool, _setting("unlimited_supply")] = False
    column: ColumnFlags = None
    list_skipped: Annotated[
        bool, flag("--list-skipped", None, "Name the contingencies that would split an island.")
    ] = False

    @property
    def columns(self) -> dict[str, str]:
        return parse_columns(self.column or [])

    @property
    def operation(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(Operation)}

    def files(self) -> list[Path]:
        """All that will be read."""
        from gridclear.formats.sources import network_files

        return network_files(self.network) + ([self.held] if self.held else [])

    def read(self, physics: str, announce: Announce) -> tuple["Network", dict[str, Any]]:
        """The network, and the keywords that `clear` and `atc` share."""
        check_operation(physics, Operation(**self.operation).changed())
        announce("Reading the network")
        from gridclear.formats.contracts import read_held
        from gridclear.formats.network import read_network

        network = read_network(self.network, columns=self.columns)
        held = self.held and read_held(self.held, network, columns=self.columns)
        return network, self.operation | {"held": held, "physics": physics, "progress": announce}


@dataclass(frozen=True, kw_only=True)
class BookFlags:
    """The contracts, and how they are cleared."""

    contracts: Annotated[
        Path, flag("--contracts", "FILE", "A table with the columns seller, buyer and mw.")
    ]
    where: Annotated[
        list[str] | None,
        flag("--where", "HEADER=VALUE", "Keep only the contracts' rows that have this value."),
    ] = None
    option: Annotated[
        list[str] | None,
        flag("--option", "KEY=VALUE", "An option of the algorithm, such as repeat=true."),
    ] = None
    physics: PhysicsFlag = "transport"
    objective: Annotated[
        Objective | None,
        flag(
            "--objective",
            None,
            "What to maximize: the count, MWh, or MWh times price. Greedy orders only report it. "
            "If unset, contracts; with an auction, revenue.",
        ),
    ] = None
    satisfaction: Annotated[
        Satisfaction,
        flag("--satisfaction", None, "Serve all or nothing, whole MW, or any part."),
    ] = "whole"
    epsilon: Annotated[
        float | None,
        flag("--epsilon", "E", "The share cut from each contract by rounding; 0.1 if unset."),
    ] = None
    seed: Annotated[int, flag("--seed", "N", "The seed of random choices.")] = 0
    solver: Annotated[str, flag("--solver", "NAME", "highs, glpk or any of Pyomo's.")] = "highs"
    time_limit: Annotated[
        float | None, flag("--time-limit", "SECONDS", "The time that each solve may take.")
    ] = None
    bound: Annotated[bool, flag("--bound", None, "Also solve the pooled LP, an upper bound.")] = (
        False
    )

    @property
    def options(self) -> dict[str, Any]:
        return parse_options(self.option or [])

    @property
    def solving(self) -> dict[str, Any]:
        """The keywords of `clear` that are the same for every algorithm."""
        names = ("objective", "epsilon", "seed", "solver", "time_limit", "bound")
        return {name: getattr(self, name) for name in names}

    def check(self, rules: Iterable[tuple[str, dict[str, Any]]]) -> None:
        """Find a slip in these algorithms and their options before large files are read."""
        from gridclear.algorithms import registry

        parse_where(self.where or [])
        uses_epsilon = {}
        for algorithm, options in rules:
            registry.keywords(algorithm, options)
            registry.check_setting(algorithm, options, self.physics, [])
            uses_epsilon[algorithm] = registry.find(algorithm).uses_epsilon
        if self.epsilon is not None and not any(uses_epsilon.values()):
            users = [name for name, known in registry.BUILT_IN.items() if known.uses_epsilon]
            terminal.warn(
                f"--epsilon has no effect on {', '.join(uses_epsilon)}. "
                f"It is for {' and '.join(users)}."
            )

    def read(self, network: "Network", grid: GridFlags, announce: Announce) -> "Contracts":
        from gridclear.formats.contracts import read_contracts

        announce("Reading the contracts")
        where = parse_where(self.where or [])
        return read_contracts(self.contracts, network, columns=grid.columns, where=where)


def settings_of(grid: GridFlags, book: BookFlags | None, **more: object) -> dict[str, object]:
    """The settings by name, as the output files keep them."""
    given = asdict(grid) | (asdict(book) | {"options": book.options} if book else {}) | more
    return {name: given[name] for name in given if name not in ("option", "list_skipped")}


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Let a command take a dataclass of flags as one parameter."""
    parameters = inspect.signature(command).parameters.values()
    groups: dict[str, Any] = {
        p.name: p.annotation for p in parameters if is_dataclass(p.annotation)
    }

    @wraps(command)
    def flat(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{each.name: given.pop(each.name) for each in fields(group)})
        command(**given)

    flags = [
        each.replace(kind=each.KEYWORD_ONLY)
        for p in parameters
        for each in (
            inspect.signature(p.annotation).parameters.values() if p.name in groups else [p]
        )
    ]
    flat.__signature__ = inspect.Signature(flags)  # type: ignore[attr-defined]
    flat.__annotations__ = {each.name: each.annotation for each in flags}
    return flat


def parse_options(texts: Iterable[str]) -> dict[str, Any]:
    """Read options that are written as KEY=VALUE."""
    options: dict[str, Any] = {}
    for text in texts:
        key, equals, value = (part.strip() for part in text.partition("="))
        if not (key and equals):
            raise InputError(f"The option {text!r}: write it as KEY=VALUE, such as repeat=true.")
        if key in options:
            raise InputError(f"The option {key!r} is given twice. Keep one.")
        options[key] = _typed(value)
    return options


def _typed(value: str) -> object:
    """A number, truth value or list where `value` is one in JSON, and else the text itself."""
    if value.lower() in ("true", "false"):
        return value.lower() == "true"
    try:
        return json.loads(value, parse_constant=str)
    except ValueError:
        return value
