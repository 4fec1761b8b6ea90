rule analysis:
    """Compute the means, the tests and the verdicts, with a CSV and a LaTeX copy of each table."""
    input:
        tables=tables("scenarios", "lines", "runs", "blocking", "by_priority"),
        signal=lambda w: signal(rules.analysis.output),
    output:
        summaries=tables(*SUMMARIES),
        csv=reported_tables("csv"),
        latex=reported_tables("tex"),
    log:
        f"{RESULTS}/logs/analysis.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=summary_mb,
        runtime=summary_minutes,
    params:
        study=plan.study,
        folder=plan.folder,
    script:
        "../scripts/analysis.py"
