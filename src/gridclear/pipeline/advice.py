"""Turn an audit's findings into their causes, and the command that mends the study."""

import json
import shlex
from collections.abc import Iterator

from gridclear.config.loading import BASE
from gridclear.pipeline.audit import Audit, Finding

_MOST_FILES = 20  # to name in one command


def advice(audit: Audit, findings: list[Finding]) -> Iterator[str]:
    yield from (f"Cause: {why}." for why in dict.fromkeys(f.why for f in findings if f.is_cause))
    if any(finding.kind == "differs" for finding in findings):
        yield "Compare the versions in the lineage with those installed. To solve it all again:"
        forced = ["--forceall"]
    else:
        yield "To mend the study, put back any input of yours that is missing, and run:"
        files = sorted({finding.remake for finding in findings if finding.remake})
        forced = ["--forceall"] if len(files) > _MOST_FILES else files and ["--forcerun", *files]
    yield f"    {shlex.join(['snakemake', '--cores', '8', *_config_flags(audit), *forced])}"


def _config_flags(audit: Audit) -> Iterator[str]:
    if files := [name for name in audit.config_files if name != BASE]:
        yield from ["--configfile", *files]
    if audit.overrides:
        yield "--config"
        for key, value in audit.overrides.items():
            yield f"{key}={value if isinstance(value, str) else json.dumps(value)}"
