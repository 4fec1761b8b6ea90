"""`gridclear audit`: where a file came from, and whether a study is still whole."""

from contextlib import chdir
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridclear.cli import terminal
from gridclear.model.errors import InputError

if TYPE_CHECKING:
    from gridclear.pipeline.audit import Audit
    from gridclear.provenance.comparison import Finding

_MOST_PARTS = 20  # to name one by one


def audit(
    path: Annotated[Path, typer.Argument(help="A results folder, or a file in one.")],
    recompute: Annotated[
        int, typer.Option(min=0, metavar="N", help="Solve N sampled replicates again, and compare.")
    ] = 0,
) -> None:
    """Print a file's lineage, or verify a whole study."""
    from gridclear.pipeline import lineage
    from gridclear.pipeline.audit import Audit, study_folder
    from gridclear.provenance.records import embedded_record

    folder = study_folder(path)
    if folder is None:
        if recompute or (record := embedded_record(path)) is None:
            raise InputError(_not_a_study(path))
        terminal.show(*lineage.lone(path, record))
        return
    # results/ may be a link to another disk; the study's own files are beside the link.
    places = (path.absolute(), *path.absolute().parents)
    given = next((p for p in places if p.resolve() == folder and ".." not in p.parts), folder)
    home = Path(given.parent.name, given.name)
    file = None if path.is_dir() else home / path.resolve().relative_to(folder)
    refusal = InputError(_not_a_study(path))
    with chdir(given.parent.parent):
        study = Audit(home)
        files = study.files()
        if file is not None:
            if study.comparison.record(file) is None and file not in files:
                raise refusal
            terminal.show(*lineage.tree(study.comparison, file), "")
            files = study.comparison.lineage([file])
        findings = study.findings(files)
        terminal.show(*_lines(findings, home / "parts"), f"{len(files):,} files checked.")
        findings += _recompute(study, recompute) if recompute else []
        remarks = [f"note: {remark}" for remark in study.remarks()]
        terminal.show(*remarks, _verdict(findings), *study.advice(findings) if findings else [])
    raise typer.Exit(1 if findings else 0)


def _recompute(study: "Audit", count: int) -> "list[Finding]":
    from gridclear.pipeline.recompute import Recomputation
    from gridclear.provenance.comparison import Finding

    findings = []
    try:
        recomputation = Recomputation(study.folder, study.notes)
        for scenario, replicate in recomputation.sample(count):
            found = list(recomputation.differences(scenario, replicate))
            terminal.show(
                *map(_line, found)
                if found
                else [f"recomputed {scenario}, replicate {replicate}: the same"]
            )
            findings += found
    except InputError as error:
        findings.append(
            Finding("differs", str(study.folder), f"it cannot be solved again: {error}")
        )
        terminal.show(_line(findings[-1]))
    return findings


def _lines(findings: "list[Finding]", parts: Path) -> list[str]:
    """One changed input can make thousands of parts stale."""
    stale = [each for each in findings if each.kind == "stale" and parts in Path(each.path).parents]
    unnamed = set(stale[_MOST_PARTS:])
    more = [f"stale: {len(unnamed):,} more files in {parts}"] if unnamed else []
    return [_line(each) for each in findings if each not in unnamed] + more


def _line(finding: "Finding") -> str:
    return f"{finding.kind}: {finding.path}: {' '.join(finding.why.splitlines())}"


def _verdict(findings: "list[Finding]") -> str:
    if not findings:
        return "The audit passed."
    return f"The audit failed, with {len(findings):,} finding{'s' * (len(findings) > 1)}."


def _not_a_study(path: Path) -> str:
    if not path.exists():
        return f"{path}: there is no such file or folder. Name results/<name>, or a file in it."
    inside = sorted([*path.glob("*/provenance"), *path.glob("results/*/provenance")])
    hint = (
        f"Try {inside[0].parent}." if inside else "Name results/<name>, or a table or figure in it."
    )
    return f"{path}: this is neither a study's results folder nor one of its results. {hint}"
