rule ingest:
    input:
        **CONFIG.files,
    output:
        dataset=DATASET,
    log:
        f"{LOGS}/ingest.log",
    params:
        settings=settings.of_dataset(CONFIG),
        stamps=lambda wildcards: settings.file_stamps(CONFIG),
    run:
        run_step(steps.prepare.ingest, log, CONFIG, dict(input.items()), output.dataset)


rule prepare_contrast:
    input:
        dataset=DATASET,
    output:
        contrast_file=CONTRAST,
        fingerprint_file=FINGERPRINT,
    log:
        f"{LOGS}/{{contrast}}/prepare.log",
    priority: CHECKS_FIRST
    params:
        settings=lambda wildcards: settings.of_contrast(CONFIG.contrast(wildcards.contrast)),
    run:
        run_step(
            steps.prepare.prepare,
            log,
            CONFIG.contrast(wildcards.contrast),
            input.dataset,
            **output,
        )
