rule solve:
    """Run one group of algorithms on one batch, and check each clearing."""
    input:
        rules.contracts.output,
        f"{RESULTS}/parts/{{scenario}}/buses.parquet",
        f"{RESULTS}/parts/{{scenario}}/lines.parquet",
        lambda w: sources(plan.module_files(w.group)),
    output:
        f"{RESULTS}/parts/{{scenario}}/{{batch}}/solved/{{group}}.parquet",
    log:
        f"{RESULTS}/logs/solve/{{scenario}}/{{batch}}/{{group}}.log",
    # The longest jobs go first, so that no core waits for one at the end.
    priority: lambda w: 1 if w.group == "relaxations" else 0
    conda:
        ENVIRONMENT
    threads: lambda w, attempt: demands.solving_threads(w.scenario, w.batch, w.group, attempt)
    resources:
        mem_mb=lambda w, attempt: demands.solving_mb(w.scenario, w.batch, w.group, attempt),
        runtime=lambda w, attempt: demands.solving_minutes(w.scenario, w.batch, w.group, attempt),
    params:
        spec=lambda w: plan.solve_spec(w.group),
    script:
        "../scripts/solve.py"


rule tables:
    """Score each run against its bound, and stream the parts into the result tables."""
    input:
        parts,
    output:
        tables(*SCENARIO_TABLES, *INSTANCE_TABLES),
    log:
        f"{RESULTS}/logs/tables.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=summary_mb,
        runtime=summary_minutes,
    params:
        spec=plan.tables_spec(),
    script:
        "../scripts/tables.py"
