"""The command `gridclear clear`."""

import json
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated, Any

import typer

from gridclear import __version__
from gridclear.cli import progress, summary, terminal
from gridclear.cli.network import NETWORK_HELP, AsJson
from gridclear.model.errors import InputError
from gridclear.model.terms import Objective, Satisfaction
from gridclear.physics.registry import PhysicsName

_ALGORITHM_HELP = (
    "smallest-first, largest-first, random-order, first-come, highest-price-first, rounding, "
    "derandomized, guided, exact, or your own as module:function."
)
_PHYSICS_HELP = "Power takes any route; splits by reactance; or must also survive one line's loss."
_OBJECTIVE_HELP = (
    "What to maximize: the count, MW, or MW times price. Greedy orders only report it."
)


def _option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text)


def clear(
    network_path: Annotated[Path, _option("--network", "PATH", NETWORK_HELP)],
    contracts_path: Annotated[
        Path, _option("--contracts", "FILE", "A table with the columns seller, buyer and mw.")
    ],
    algorithm: Annotated[str, _option("--algorithm", "NAME", _ALGORITHM_HELP)] = "smallest-first",
    option_texts: Annotated[
        list[str] | None,
        _option("--option", "KEY=VALUE", "An option of the algorithm, such as repeat=true."),
    ] = None,
    physics: Annotated[PhysicsName, typer.Option(help=_PHYSICS_HELP)] = "transport",
    objective: Annotated[Objective, typer.Option(help=_OBJECTIVE_HELP)] = "contracts",
    satisfaction: Annotated[
        Satisfaction, typer.Option(help="For exact: serve all or nothing, whole MW, or any part.")
    ] = "whole",
    epsilon: Annotated[
        float | None,
        _option("--epsilon", "E", "The share cut from each contract by rounding; 0.1 if unset."),
    ] = None,
    seed: Annotated[int, _option("--seed", "N", "The seed of random choices.")] = 0,
    solver: Annotated[str, _option("--solver", "NAME", "highs, glpk or any of Pyomo's.")] = "highs",
    time_limit: Annotated[
        float | None, _option("--time-limit", "SECONDS", "The time that each solve may take.")
    ] = None,
    bound: Annotated[
        bool, typer.Option("--bound", help="Also solve the pooled LP, an upper bound.")
    ] = False,
    out: Annotated[
        Path | None,
        _option("--out", "FILE", "Write a row per contract: .csv, .tsv, .xlsx or .parquet."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Choose the contracts to serve, and say what stops the rest."""
    settings: dict[str, Any] = {
        "algorithm": algorithm,
        "options": _read_options(option_texts or []),
        "physics": physics,
        "objective": objective,
        "satisfaction": satisfaction,
        "epsilon": epsilon,
        "seed": seed,
        "solver": solver,
        "time_limit": time_limit,
    }
    # What a user's own algorithm prints must not end up in the result.
    with progress.stages() as announce, redirect_stdout(sys.stderr):
        announce("Reading the network")
        from gridclear.algorithms.clear import clear as clear_contracts
        from gridclear.formats.book_columns import decision_columns
        from gridclear.formats.contracts import read_contracts
        from gridclear.formats.network import read_network
        from gridclear.formats.output import write_table
        from gridclear.model.units import to_kw

        _check_algorithm(algorithm, settings["options"], epsilon)
        if out is not None:
            _check_output(out, network_path, contracts_path)
        network = read_network(network_path)
        announce("Reading the contracts")
        contracts = read_contracts(contracts_path, network)
        result = clear_contracts(network, contracts, **settings, bound=bound, progress=announce)
        if out is not None:
            announce(f"Writing {out}")
            inputs = {"network": str(network_path), "contracts": str(contracts_path)}
            metadata = {
                "gridclear_version": __version__,
                "gridclear_status": result.status,
                "gridclear_settings": json.dumps(inputs | settings | {"epsilon": result.epsilon}),
            }
            served_kw, available_kw = to_kw(result.served), to_kw(result.available)
            write_table(
                out,
                decision_columns(contracts, served_kw, available_kw, result.limited_by),
                metadata,
            )

    if as_json:
        if caveat := summary.CAVEATS.get(result.status):
            terminal.warn(caveat)
        terminal.show_json(summary.figures(result, physics, objective))
    else:
        terminal.show(*summary.lines(result, network, contracts, physics, objective, out))


def _read_options(texts: list[str]) -> dict[str, Any]:
    options: dict[str, Any] = {}
    for text in texts:
        key, equals, value = (part.strip() for part in text.partition("="))
        if not (key and equals):
            raise InputError(f"--option {text!r}: write it as KEY=VALUE, such as repeat=true.")
        if key in options:
            raise InputError(f"--option {key!r} is given twice. Keep one.")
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


def _check_algorithm(algorithm: str, options: dict[str, Any], epsilon: float | None) -> None:
    """Find a slip before large files are read."""
    from gridclear.algorithms import registry

    registry.keywords(algorithm, options)
    if epsilon is not None and not registry.find(algorithm).uses_epsilon:
        users = [name for name, known in registry.BUILT_IN.items() if known.uses_epsilon]
        terminal.warn(f"--epsilon has no effect on {algorithm}. It is for {' and '.join(users)}.")


def _check_output(out: Path, network_path: Path, contracts_path: Path) -> None:
    from gridclear.formats.output import check_destination
    from gridclear.formats.sources import network_files

    check_destination(out, inputs=[contracts_path, *network_files(network_path)])
