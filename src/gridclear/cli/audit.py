"""`gridclear audit`: where a file came from, and whether a study is still whole."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridclear.cli import terminal
from gridclear.model.errors import InputError

if TYPE_CHECKING:
    from gridclear.pipeline.audit import Audit, Finding


def audit(
    path: Annotated[Path, typer.Argument(help="A results folder, or a file in one.")],
    recompute: Annotated[
        int, typer.Option(min=0, metavar="N", help="Solve N sampled replicates again, and compare.")
    ] = 0,
) -> None:
    """Print a file's lineage, or verify a whole study."""
    from gridclear.pipeline import advice, lineage
    from gridclear.pipeline.audit import Audit, embedded_record, study_folder

    folder = study_folder(path)
    if folder is None:
        if recompute or (record := embedded_record(path) if path.is_file() else None) is None:
            raise InputError(_not_a_study(path))
        terminal.show(*lineage.lone(path, record))
        return
    # results/ may be a link to another disk; the study's own files are beside the link.
    given = next(
        (p for p in (path.absolute(), *path.absolute().parents) if p.resolve() == folder), folder
    )
    study = Audit(folder, (folder if ".." in given.parts else given).parent.parent.resolve())
    if path.is_dir():
        findings, checked = study.findings(), len(study.files)
    else:
        file = path.resolve()
        if study.record(file) is None and file not in study.files:
            raise InputError(_not_a_study(path))
        terminal.show(*lineage.tree(study, file), "")
        files = sorted(study.lineage({file}))
        findings, checked = list(filter(None, map(study.finding, files))), len(files)
    terminal.show(*map(_line, findings), *[f"{checked:,} files checked."])
    findings += _recompute(study, recompute) if recompute else []
    remarks = [f"note: {remark}" for remark in study.remarks()]
    terminal.show(*remarks, _verdict(findings), *advice.advice(study, findings) if findings else [])
    raise typer.Exit(1 if findings else 0)


def _recompute(study: "Audit", count: int) -> "list[Finding]":
    from gridclear.pipeline.audit import Finding
    from gridclear.pipeline.recompute import Recomputation

    findings = []
    try:
        recomputation = Recomputation(study)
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
            Finding("differs", study.name(study.folder), f"it cannot be solved again: {error}")
        )
        terminal.show(_line(findings[-1]))
    return findings


def _line(finding: "Finding") -> str:
    return f"{finding.kind}: {finding.path}: {finding.why}"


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
