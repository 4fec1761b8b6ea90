"""Check a results folder against its records and its config, and say how to mend it."""

import json
import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gridclear.config import loading
from gridclear.model.errors import InputError
from gridclear.pipeline.jobs.resolved_config import saved_study
from gridclear.pipeline.plan import LOCK, PAGE, PARTS, SAVED_CONFIG, Plan
from gridclear.provenance import records
from gridclear.provenance.comparison import Comparison, Finding
from gridclear.provenance.hashes import source_hash
from gridclear.provenance.records import RECORDS

_RUNS = Path("tables", "runs.parquet")


def study_folder(path: Path) -> Path | None:
    """The results folder that `path` is, or lies in."""
    for folder in (path.resolve(), *path.resolve().parents):
        has_begun = (folder / LOCK).exists() and folder.parent.name == "results"
        has_records = any((folder / RECORDS).glob("*.json")) or (folder / RECORDS / PARTS).is_dir()
        if has_begun or has_records or (folder / _RUNS).exists():
            return folder
    return None


class Audit:
    """One results folder, wherever it has been moved to, seen from its working directory."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.notes = folder, list[str]()
        self._origin, self._fault = self._recorded_origin(), None
        try:
            self.comparison = self._todays_plan().compare()
        except InputError as error:
            self._fault = Finding("invalid", str(folder), f"it cannot be run today: {error}")
            self.comparison = Comparison(folder, lambda _: None)

    def files(self) -> set[Path]:
        """The study's results, and all that they were made from.

        The page is made from all the others. So a study is whole when the page's own inputs are
        there, whatever more a later release would write.
        """
        stamped = filter(records.embedded_record, self.folder.glob("tables/[!.]*.parquet"))
        results = [self.folder / PAGE, *records.recorded_results(self.folder), *stamped]
        return self.comparison.lineage(results)

    def findings(self, files: set[Path]) -> list[Finding]:
        """All that is wrong with these files, and with the config."""
        page, found = self.folder / PAGE, list[Finding]()
        for file in files:
            if file == page and not page.exists() and self.comparison.record(page) is None:
                found.append(Finding("unfinished", str(self.folder), f"it has no {PAGE} yet"))
            elif finding := self.comparison.finding(file):
                found.append(finding)
        found.sort(key=lambda finding: (finding.kind == "stale", finding.path))
        return [self._fault, *found] if self._fault else found

    def remarks(self) -> Iterator[str]:
        """What an auditor should know, though it is no fault."""
        files = self.files()
        codes = [record["code"] for record in filter(None, map(self.comparison.record, files))]
        yield from self.notes
        if any(code["source_hash"] != source_hash() for code in codes):
            yield (
                "The installed gridclear is not the code that made all of these files, so a run "
                "may make them again. --recompute shows whether it gives the same results."
            )
        if any((code["git"] or {}).get("dirty") for code in codes):
            yield "Some files were made by code with changes that were not committed."
        found = {p for kind in ("tables", "figures") for p in self.folder.glob(f"{kind}/[!.]*")}
        yield from (f"{path} is not part of the study." for path in sorted(found - files))

    def advice(self, findings: list[Finding]) -> Iterator[str]:
        """The causes of the findings, and then the command that mends the study."""
        yield from (
            f"Cause: {why}." for why in dict.fromkeys(f.why for f in findings if f.is_cause)
        )
        command = ["snakemake", "--cores", "8"]
        if files := [name for name in self._origin["files"] if name != loading.BASE]:
            command += ["--configfile", *files]
        if overrides := self._origin["overrides"]:
            texts = {k: v if isinstance(v, str) else json.dumps(v) for k, v in overrides.items()}
            command += ["--config", *map("=".join, texts.items())]
        if self._fault:
            yield "Mend the config, or put back the input that it names. Then run:"
        elif any(finding.kind == "differs" for finding in findings):
            yield "Compare the versions in the lineage with those installed. To solve it all again:"
            command.append("--forceall")
        else:
            yield "To mend the study, put back any input of yours that is missing, and run:"
        yield f"    {shlex.join(command)}"

    def _recorded_origin(self) -> dict[str, Any]:
        """The files and overrides that the study was last run with."""
        record = Comparison(self.folder, lambda _: None).record
        of_config = (record(self.folder / SAVED_CONFIG) or {"config": {}})["config"].get("origin")
        of_runs = (record(self.folder / _RUNS) or {}).get("origin")
        return of_config or of_runs or {"files": [loading.BASE], "overrides": {}}

    def _todays_plan(self) -> Plan:
        """By the study's config files, unless they have moved on to a study of another name."""
        study, origin = (
            loading.resolve(self._origin["files"], self._origin["overrides"]).study,
            self._origin,
        )
        saved = self.folder / SAVED_CONFIG
        if study.name != self.folder.name and study.name != (kept := saved_study(self.folder)).name:
            self.notes.append(
                f"{SAVED_CONFIG} stands in for the config files, since they now describe the "
                f"study {study.name!r}."
            )
            study, self._origin = kept, {"files": [str(saved)], "overrides": {}}
        plan = Plan(study, self.folder, origin)
        for point in study.points:
            plan.sources(point)
        return plan
