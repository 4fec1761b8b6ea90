"""Compare the config that a file was made with to the config of today."""

from typing import Any

Config = dict[str, Any]


def changed_keys(recorded: Config, current: Config) -> list[str]:
    """The keys of a provenance record's config that have other values in a study's config.

    Only recorded keys count, so a key that a later release adds makes nothing stale.
    """
    changed = []
    for key, value in recorded.items():
        if key == "scenario":
            changed += _changed_entries([value], current, "scenarios")
        elif key == "variants":
            changed += _changed_entries(value, current, "algorithms")
        elif key in current and not _agrees(value, current[key], open_ended=key == "algorithms"):
            changed.append(key)
    return changed


def _changed_entries(entries: list[Config], current: Config, key: str) -> list[str]:
    by_name = {entry["name"]: entry for entry in current[key]}
    return [
        f"{key}[{entry['name']}]"
        for entry in entries
        if not _agrees(entry, by_name.get(entry["name"]), open_ended=key == "algorithms")
    ]


def _agrees(recorded: Any, current: Any, open_ended: bool) -> bool:
    """An algorithm's options have no defaults in the config, so there any new key is a change."""
    if open_ended or type(recorded) is not type(current):
        return bool(recorded == current)
    if isinstance(recorded, dict):
        return all(_agrees(value, current.get(key), False) for key, value in recorded.items())
    if isinstance(recorded, list) and len(recorded) == len(current):
        return all(_agrees(*pair, False) for pair in zip(recorded, current, strict=True))
    return bool(recorded == current)
