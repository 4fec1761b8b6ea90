rule scenario:
    """Change the network as one scenario says."""
    input:
        sources(plan.network_files),
    output:
        [f"{RESULTS}/parts/{{scenario}}/{name}.parquet" for name in SCENARIO_TABLES],
    log:
        f"{RESULTS}/logs/scenario/{{scenario}}.log",
    priority: 2
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=lambda w, attempt: demands.reading_mb(w.scenario, attempt),
        runtime=lambda w, attempt: demands.reading_minutes(w.scenario, attempt),
    params:
        spec=lambda w: plan.scenario_spec(w.scenario),
    script:
        "../scripts/scenario.py"


rule contracts:
    """Draw, or read, the contracts of one batch of replicates."""
    input:
        f"{RESULTS}/parts/{{scenario}}/buses.parquet",
        f"{RESULTS}/parts/{{scenario}}/lines.parquet",
        lambda w: sources(plan.book_files(w.scenario)),
    output:
        f"{RESULTS}/parts/{{scenario}}/{{batch}}/contracts.parquet",
    log:
        f"{RESULTS}/logs/contracts/{{scenario}}/{{batch}}.log",
    priority: 2
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=lambda w, attempt: demands.reading_mb(w.scenario, attempt),
        runtime=lambda w, attempt: demands.reading_minutes(w.scenario, attempt),
    params:
        spec=lambda w: plan.contracts_spec(w.scenario),
    script:
        "../scripts/contracts.py"
