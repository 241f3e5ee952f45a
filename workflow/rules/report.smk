from genevote.pipeline.recipe import recipe_of


report: "../report/workflow.rst"


# Snakemake makes a deleted file again only if a target asks for it.
REPORTED = [REPORT] + [
    path
    for pattern in (
        DIAGNOSTICS,
        MEASURES,
        *DIAGNOSTIC_TABLES.values(),
        *PLOTS["png"].values(),
        *PLOTS["pdf"].values(),
    )
    for path in for_each_analysis(pattern)
]


rule write_report:
    input:
        **{name: for_each_analysis(path) for name, path in PLOTS["png"].items()},
        contrast_files=for_each_analysis(CONTRAST),
        votes_files=for_each_analysis(VOTES),
        diagnostics_files=for_each_analysis(DIAGNOSTICS),
    output:
        page=report(REPORT, caption="../report/report.rst", category="Report"),
    log:
        f"{LOGS}/report.log",
    params:
        version=__version__,
        recipe=lambda wildcards: list(recipe_of(CONFIG)),
    run:
        run_step(steps.report.write_report, log, CONFIG, input, output.page)
