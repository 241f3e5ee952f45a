report: "../report/workflow.rst"


# Snakemake makes a deleted file again only if a target asks for it.
REPORTED = [REPORT] + [path for pattern in DERIVED for path in for_each_analysis(pattern)]


rule write_report:
    input:
        report_is_ours,
        made_with(report_settings, REPORT),
        **{name: for_each_analysis(path) for name, path in PLOTS["png"].items()},
        contrast_files=for_each_analysis(CONTRAST),
        votes_files=for_each_analysis(VOTES),
        diagnostics_files=for_each_analysis(DIAGNOSTICS),
    output:
        page=report(REPORT, caption="../report/report.rst", category="Report"),
    log:
        f"{LOGS}/report.log",
    params:
        settings=report_settings,
    run:
        step = recorded(steps.report.write_report, output.page, params)
        run_step(step, log, CONFIG, input, output.page)
