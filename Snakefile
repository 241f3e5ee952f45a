from snakemake.utils import min_version

min_version("9.27")

# Snakemake merges config files, so the example is loaded only where no other is given.
if not workflow.overwrite_configfiles and "matrix" not in config:

    configfile: "config/config.yaml"


include: "workflow/rules/common.smk"
include: "workflow/rules/guards.smk"
include: "workflow/rules/prepare.smk"
include: "workflow/rules/lists.smk"
include: "workflow/rules/votes.smk"
include: "workflow/rules/diagnostics.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/study_common.smk"
include: "workflow/rules/study.smk"


onstart:
    take_folder()


rule all:
    default_target: True
    input:
        every_result,
        every_list,
        REPORTED,
