"""Which jobs a study has, and all that each depends on. Imports nothing heavy.

A job's `Spec` is among its rule's params, so the job runs again exactly when that changes.
"""

import re
from collections.abc import Iterator
from functools import cache, cached_property
from pathlib import Path
from typing import Any, TypedDict

from gridclear.algorithms import registry
from gridclear.config.dependence import groups
from gridclear.config.loading import Settings, locate, portable
from gridclear.formats.sources import network_files
from gridclear.model.bundle import BUNDLE
from gridclear.model.errors import InputError
from gridclear.provenance.hashes import code_hash, hash_of_all, sha256, user_files

SCENARIO_TABLES = ("scenarios", "buses", "lines")
INSTANCE_TABLES = ("contracts", "runs", "decisions", "bisection", "blocking")
PARTS, SAVED_CONFIG, PAGE = "parts", "config.json", "report.html"
_NOT_IN_TABLES = ("name", "replicates_per_job", "analysis")


class Spec(TypedDict):
    """All that a job's outputs depend on, but for the outputs of other jobs."""

    config: dict[str, Any]
    sources: dict[str, str]  # the SHA-256 of each of the user's files
    code: str


def replicates_in(batch: str) -> range:
    """The replicates of a batch with a name such as 1-30."""
    first, last = map(int, batch.split("-"))
    return range(first, last + 1)


class Plan:
    """A study's jobs, with the paths of their outputs."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self.study = settings, settings.study
        self.folder = Path("results", self.study.name)
        self.parts = self.folder / PARTS
        self.groups = groups(self.study.algorithms)
        self.scenarios = {scenario.name: scenario for scenario in self.study.scenarios}
        self._values = self.study.model_dump(mode="json")
        # Thousands of jobs ask the same few questions.
        self.batches, self.solve_spec = cache(self._batches), cache(self._solve_spec)
        self._sha256 = cache(sha256)

    @cached_property
    def network_files(self) -> list[Path]:
        return network_files(locate(self.study.network))

    def book_files(self, scenario: str) -> list[Path]:
        """The scenario's contracts file, if it has one."""
        name = self.scenarios[scenario].contracts.file
        if name is not None and not locate(name).is_file():
            raise InputError(
                f"{name}: there is no such file. Check 'contracts: file' in scenario {scenario!r}; "
                "paths start from the working directory."
            )
        return [] if name is None else [locate(name)]

    def module_files(self, group: str) -> list[Path]:
        """The files of a user's own algorithm."""
        algorithms = (registry.find(variant.algorithm) for variant in self.groups[group])
        modules = {algorithm.module for algorithm in algorithms if algorithm.options is None}
        return [Path(portable(file)) for module in modules for file in user_files(module)]

    def scenario_spec(self, scenario: str) -> Spec:
        changes = self.scenarios[scenario].model_dump(mode="json", exclude={"contracts"})
        config = self._keys("network", "physics") | {"scenario": changes}
        return self._spec(config, self.network_files, "pipeline.jobs.instances")

    def contracts_spec(self, scenario: str) -> Spec:
        book = self.scenarios[scenario].model_dump(mode="json", include={"name", "contracts"})
        files = self.book_files(scenario)
        config = ({} if files else self._keys("seed")) | {"scenario": book}
        return self._spec(config, files, "pipeline.jobs.instances")

    def tables_spec(self) -> Spec:
        config = self._keys(*(key for key in self._values if key not in _NOT_IN_TABLES))
        books = (file for scenario in self.scenarios for file in self.book_files(scenario))
        modules = (file for group in self.groups for file in self.module_files(group))
        return self._spec(config, [*self.network_files, *books, *modules], "pipeline.jobs.tables")

    def whole_spec(self, *modules: str) -> Spec:
        """For a job that describes the whole study."""
        config = {key: value for key, value in self._values.items() if key != "replicates_per_job"}
        published = sorted((BUNDLE / "resources" / "published").glob("*"))
        spec = self._spec(config, [], *modules)
        spec["code"] = hash_of_all(spec["code"], *map(sha256, published))
        return spec

    def copies_spec(self) -> Spec:
        return self._spec({}, [], "pipeline.jobs.report")

    def config_spec(self) -> Spec:
        origin = {"files": self.settings.files, "overrides": self.settings.overrides}
        return self._spec(self._values | {"origin": origin}, [], "pipeline.jobs.config")

    def part_specs(self) -> Iterator[tuple[Path, Spec]]:
        """Each file that the tables are gathered from, with the spec of the job that makes it."""
        for scenario in self.scenarios:
            network, contracts = self.scenario_spec(scenario), self.contracts_spec(scenario)
            for table in SCENARIO_TABLES:
                yield self.parts / scenario / f"{table}.parquet", network
            for batch in self.batches(scenario):
                yield self.parts / scenario / batch / "contracts.parquet", contracts
                for group in self.groups:
                    path = self.parts / scenario / batch / "solved" / f"{group}.parquet"
                    yield path, self.solve_spec(group)

    def _solve_spec(self, group: str) -> Spec:
        variants = self.groups[group]
        config = self._keys("seed", "physics", "objective")
        config["variants"] = [variant.model_dump(mode="json") for variant in variants]
        if group != "greedy":
            config |= self._keys("solver")
        if any(variant.uses_epsilon for variant in variants):
            config |= self._keys("epsilons")
        built_in = (registry.BUILT_IN.get(variant.algorithm) for variant in variants)
        modules = sorted({a.module.removeprefix("gridclear.") for a in built_in if a is not None})
        files = self.module_files(group)
        return self._spec(config, files, "pipeline.jobs.solve", *modules)

    def _batches(self, scenario: str) -> list[str]:
        """Cover the replicates, keeping the batches that exist so that only new ones are solved."""
        size, total = self.study.replicates_per_job, self.study.replicates
        existing = [
            replicates_in(path.parent.name)
            for path in (self.parts / scenario).glob("*/contracts.parquet")
            if re.fullmatch(r"[1-9]\d*-[1-9]\d*", path.parent.name)
        ]
        longest = {
            found.start: found for found in sorted(existing, key=len) if 0 < len(found) <= size
        }
        batches, first = [], 1
        while first <= total:
            last = longest[first][-1] if first in longest else min(first + size - 1, total)
            batches.append(f"{first}-{last}")
            first = last + 1
        return batches

    def _keys(self, *keys: str) -> dict[str, Any]:
        return {key: self._values[key] for key in keys}

    def _spec(self, config: dict[str, Any], files: list[Path], *modules: str) -> Spec:
        try:
            sources = {portable(file): self._sha256(file) for file in files}
        except OSError as error:
            raise InputError(f"{error.filename}: cannot be read: {error.strerror}.") from None
        code = code_hash(*(f"gridclear.{module}" for module in modules))
        return Spec(config=config, sources=sources, code=code)
