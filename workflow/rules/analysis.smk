rule analysis:
    """Compute the means, the tests and the verdicts."""
    input:
        tables("scenarios", "lines", "runs", "blocking"),
    output:
        tables(*SUMMARIES),
    log:
        f"{RESULTS}/logs/analysis.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=summary_mb,
        runtime=summary_minutes,
    params:
        spec=plan.whole_spec("pipeline.jobs.analysis"),
    script:
        "../scripts/analysis.py"


rule copies:
    """Copy the summary tables to CSV and LaTeX."""
    input:
        rules.analysis.output,
    output:
        reported_tables("csv"),
        reported_tables("tex"),
    log:
        f"{RESULTS}/logs/copies.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        spec=plan.copies_spec(),
    script:
        "../scripts/copies.py"
