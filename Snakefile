# A gridclear study: config/config.yaml in, results/<name>/report.html out.

from snakemake.utils import min_version

min_version("9.27")


report: "workflow/report/study.rst"


include: "workflow/rules/common.smk"  # reads and checks the config
include: "workflow/rules/solve.smk"  # network and contracts -> checked clearings -> tables
include: "workflow/rules/analysis.smk"  # tables -> summary tables
include: "workflow/rules/report.smk"  # summary tables -> figures -> report


rule all:
    """Ask for every file, so that one that is deleted is made again."""
    default_target: True
    input:
        rules.report.output,
        rules.report.input.results,
    localrule: True


onstart:
    invocation.start()


onsuccess:
    invocation.finish()


onerror:
    invocation.fail()
