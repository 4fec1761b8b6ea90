rule resolved_config:
    """Keep the config, with every default filled in, beside the results."""
    input:
        signal=lambda w: signal(rules.resolved_config.output),
    output:
        config=f"{RESULTS}/config.json",
    log:
        f"{RESULTS}/logs/config.log",
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    params:
        study=plan.study,
        folder=plan.folder,
        origin=plan.origin,
    script:
        "../scripts/resolved_config.py"


rule solve:
    """Run the algorithms on some batches of instances, and check each clearing.

    A job keeps the parts that are current, so they cannot be its outputs: Snakemake would delete
    them first. Its output only marks that it has ended.
    """
    input:
        sources=lambda w: sources(w.job),
        signal=lambda w: signal(plan.jobs[w.job].parts),
    output:
        done=touch(f"{RESULTS}/parts/.jobs/{{job}}"),
    log:
        f"{RESULTS}/logs/solve/{{job}}.log",
    conda:
        ENVIRONMENT
    threads: lambda w, attempt: requests.solving_threads(w.job, attempt)
    resources:
        mem_mb=lambda w, attempt: requests.solving_mb(w.job, attempt),
        runtime=lambda w, attempt: requests.solving_minutes(w.job, attempt),
    params:
        study=plan.study,
        folder=plan.folder,
        job=lambda w: plan.jobs[w.job],
    script:
        "../scripts/solve.py"


rule tables:
    """Score each run against its bound, and stream the parts into the result tables."""
    input:
        solved=expand(rules.solve.output.done, job=plan.jobs),
        signal=lambda w: signal(rules.tables.output),
    output:
        tables=tables(*SOLVE_TABLES),
    log:
        f"{RESULTS}/logs/tables.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=summary_mb,
        runtime=summary_minutes,
    params:
        study=plan.study,
        folder=plan.folder,
        origin=plan.origin,
    script:
        "../scripts/tables.py"
