rule charts:
    """Draw the figures that compare the algorithms."""
    input:
        tables("scenarios", "buses", "lines", "runs", *SUMMARIES),
    output:
        reported_figures(CHARTS, "Charts"),
    log:
        f"{RESULTS}/logs/charts.log",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=summary_mb,
        runtime=summary_minutes,
    params:
        spec=plan.whole_spec("pipeline.jobs.report"),
    script:
        "../scripts/figures.py"


use rule charts as scenario_maps with:
    output:
        reported_figures(MAPS, "Maps"),
    log:
        f"{RESULTS}/logs/maps.log",
    priority: 0


rule resolved_config:
    """Keep the config, with every default filled in, beside the results."""
    output:
        f"{RESULTS}/config.json",
    log:
        f"{RESULTS}/logs/config.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        spec=plan.config_spec(),
    script:
        "../scripts/resolved_config.py"


rule report:
    """Write the findings as one self-contained page."""
    input:
        rules.resolved_config.output,
        rules.tables.output,
        rules.analysis.output,
        rules.copies.output,
        figures([*CHARTS, *MAPS]),
    output:
        reported(f"{RESULTS}/report.html", "Findings", "The whole study"),
    log:
        f"{RESULTS}/logs/report.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        spec=plan.whole_spec("pipeline.jobs.report"),
    script:
        "../scripts/page.py"
