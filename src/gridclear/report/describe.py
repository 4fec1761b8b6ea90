"""A study's algorithms and scenarios in plain words, from their settings."""

from collections.abc import Iterable
from pathlib import PurePath

from gridclear.analysis.variants import options, rounds_routed
from gridclear.analysis.wording import counted, listed, short_names, written
from gridclear.config.scenario import Book, Scaling, Scenario, Setting
from gridclear.config.schema import Study
from gridclear.config.variant import Variant
from gridclear.physics.registry import PHYSICS

_OBJECTIVES = {
    "contracts": "the number of contracts served",
    "volume": "the MWh served",
    "revenue": "the revenue, MWh times price",
}
_ORDERS = {
    "smallest-first": "from the smallest up",
    "largest-first": "from the largest down",
    "random-order": "in a random order",
    "first-come": "in the order listed",
    "highest-price-first": "from the highest price down",
    "queue": "by priority and then in the order listed",
}
_OTHERS = {
    "rounding": "Picks contracts at random, by their shares in {lp}.",
    "derandomized": "Picks contracts from {lp} one by one, never risking an overload.",
    "guided": "Repairs and improves an LP's solution, with a limit on its work.",
    "exact": "Solves for a proven optimum.",
    "pro-rata": "Starts with everything served, and curtails the lowest priority in proportion.",
    "auction": "Serves the shares of contracts that earn the most revenue.",
}
_PGLIB = "From the IEEE PES Power Grid Library, v23.07 (CC BY 4.0)."
_CREDITS = {
    "colorado": "Derived from the synthetic ACTIVSg10k grid (Birchfield and others, 2017; "
    "CC BY 4.0), with town positions from GeoNames (CC BY 4.0).",
    "western": "Derived from the synthetic ACTIVSg10k grid (Birchfield and others, 2017; "
    "CC BY 4.0).",
    "rts-gmlc": "Derived from the RTS-GMLC test system, whose data are DOE/NREL/ALLIANCE's.",
    **dict.fromkeys(["ieee-24", "ieee-39"], _PGLIB),
}


def aim(study: Study) -> str:
    objectives = dict.fromkeys(_OBJECTIVES[point.objective] for point in study.points)
    physics = dict.fromkeys(point.physics for point in study.points)
    sentences = [f"Under {name} physics, {PHYSICS[name].words}." for name in physics]
    return " ".join([f"The aim is to maximise {', or '.join(objectives)}.", *sentences])


def networks(study: Study) -> dict[str, str]:
    """Each network's path, and its credit if it is a bundled one."""
    found = {}
    for network in dict.fromkeys(point.network for point in study.points):
        parts = PurePath(network).parts
        folders = zip(parts, parts[1:], parts[2:], strict=False)
        bundled = (name for *where, name in folders if where == ["resources", "networks"])
        found[network] = _CREDITS.get(next(bundled, ""), "")
    return found


def sweep(study: Study) -> dict[str, str]:
    """The values of each swept key."""
    return {key: listed(values(study, key).values()) for key in study.swept_keys}


def values(study: Study, key: str) -> dict[str, str]:
    """A short name for each value that a key takes, by its text in the summaries."""
    return short_names(written(point.swept[key]) for point in study.points)


def point_names(study: Study) -> dict[str, str]:
    """Each point of a sweep as its scenario and its values."""
    short = {key: values(study, key) for key in study.swept_keys}
    return {
        point.name: f"{point.family} at "
        + ", ".join(short[key][written(value)] for key, value in point.swept.items())
        for point in study.points
        if point.swept
    }


def places(study: Study, count: int) -> str:
    return counted(count, "point" if study.sweep else "scenario")


def relaxations(study: Study, variant: Variant) -> list[str]:
    """The LPs from which an algorithm with an ε starts. With two, it is two algorithms."""
    points = [point for point in study.points if variant in point.algorithms]
    kinds = {"routed" if rounds_routed(variant, point) else "pooled" for point in points}
    return sorted(kinds, reverse=True) if variant.uses_epsilon else []


def algorithm(study: Study, variant: Variant) -> str:
    if variant.algorithm in _ORDERS:
        chosen = options(variant)
        what = "each contract that" if chosen["satisfaction"] == "whole" else "as much of each as"
        then = ", then retries the rest" if chosen["repeat"] else ""
        return f"Accepts {what} fits, {_ORDERS[variant.algorithm]}{then}."
    text = f"Calls the function {variant.algorithm}."
    if variant.algorithm in _OTHERS:
        text = _OTHERS[variant.algorithm]
        text = text.format(lp=f"the {' or '.join(relaxations(study, variant)) or 'routed'} LP")
    rest = [f"{key} = {written(v)}" for key, v in variant.options.items() if key != "relaxation"]
    return f"{text[:-1]} ({', '.join(rest)})." if rest else text


def scenario(settings: Scenario) -> str:
    parts = []
    if own := given(settings, settings.model_fields_set):
        parts.append(f"Its own settings: {own}.")
    if outages := settings.outages:
        named = listed(outages) if len(outages) <= 4 else counted(len(outages), "line")
        parts.append(f"Out of service: {named}.")
    for what, scaling in (("Supply", settings.supply), ("Demand", settings.demand)):
        if scaling:
            parts.append(f"{what} is {_scaled(scaling)}.")
    if (lines := settings.lines) and lines.margin is not None:
        floor = f", but at least {100 * lines.floor:g}% of its rating" if lines.floor else ""
        share = f"{100 * (1 + lines.margin):g}%"
        parts.append(f"Each line gets {share} of its flow under central dispatch{floor}.")
    if lines and lines.scale is not None:
        parts.append(f"Line ratings are multiplied by {lines.scale:g}.")
    return " ".join([*parts, *_contracts(settings.contracts)]) or "The network as it is."


def operation(study: Study) -> str:
    """The study's own settings that are not at their defaults, nor told elsewhere."""
    changed = study.model_dump(include=set(Setting.model_fields), exclude_defaults=True)
    return given(study, changed.keys() - {"network", "physics", "objective", *study.swept_keys})


def given(settings: Setting, keys: Iterable[str]) -> str:
    chosen = (key for key in Setting.model_fields if key in keys)
    return ", ".join(f"{key} = {written(getattr(settings, key))}" for key in chosen)


def _contracts(book: Book) -> list[str]:
    only = listed(f"{header} is {' or '.join(cells)}" for header, cells in book.where.items())
    levels = listed(map(written, sorted(set(book.priorities))))
    sentences = {
        f"Contracts come from {book.file}{only and f', where {only}'}.": book.file,
        "Buyers favour small plants.": book.seller_bias < 0,
        f"Contracts are of up to {book.max_mw:,} MW.": book.max_mw
        != Book.model_fields["max_mw"].default,
        f"Contracts draw the priorities {levels}.": levels,
        f"Each has its own span within {book.hours} hours.": book.hours,
    }
    return [sentence for sentence, applies in sentences.items() if applies]


def _scaled(scaling: Scaling) -> str:
    if scaling.deliverable is None:
        return f"multiplied by {scaling.scale:g}"
    return f"scaled until {100 * scaling.deliverable:g}% of demand can be delivered"
