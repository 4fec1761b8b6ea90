rule charts:
    """Draw the figures that compare the algorithms."""
    input:
        tables=tables("scenarios", "buses", "lines", "runs", *SUMMARIES),
        signal=lambda w: signal(figures(CHARTS)),
    output:
        figures=reported_figures(CHARTS, "Charts"),
    log:
        f"{RESULTS}/logs/charts.log",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=summary_mb,
        runtime=summary_minutes,
    params:
        study=plan.study,
        folder=plan.folder,
    script:
        "../scripts/figures.py"


use rule charts as scenario_maps with:
    input:
        tables=rules.charts.input.tables,
        signal=lambda w: signal(figures(MAPS)),
    output:
        figures=reported_figures(MAPS, "Maps"),
    log:
        f"{RESULTS}/logs/maps.log",
    priority: 0


rule report:
    """Write the findings as one self-contained page."""
    input:
        results=[
            *rules.resolved_config.output,
            *rules.tables.output,
            *rules.analysis.output,
            *figures([*CHARTS, *MAPS]),
        ],
        signal=lambda w: signal(rules.report.output),
    output:
        page=reported(f"{RESULTS}/report.html", "Findings", "The whole study"),
    log:
        f"{RESULTS}/logs/report.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        study=plan.study,
        folder=plan.folder,
    script:
        "../scripts/report.py"
