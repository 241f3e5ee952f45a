# A large dataset would be one more copy of the matrix on disk, so it is read again when needed.
IS_LARGE = IS_LOCAL and inputs.are_large(CONFIG.files.values())


rule ingest:
    input:
        made_with(dataset_settings, DATASET),
        **{role: inputs.declared(given) for role, given in CONFIG.files.items()},
    output:
        dataset=temp(DATASET) if IS_LARGE else DATASET,
    log:
        f"{LOGS}/ingest.log",
    params:
        settings=dataset_settings,
    run:
        step = recorded(steps.prepare.ingest, output.dataset, params)
        run_step(step, log, CONFIG, dict(input.items()), output.dataset)


rule prepare_contrast:
    input:
        made_with(contrast_settings, CONTRAST),
        dataset=DATASET,
    output:
        contrast_file=CONTRAST,
        fingerprint_file=FINGERPRINT,
    log:
        f"{LOGS}/{{contrast}}/prepare.log",
    priority: CHECKS_FIRST
    params:
        settings=contrast_settings,
    run:
        step = recorded(steps.prepare.prepare, output.contrast_file, params)
        run_step(step, log, CONFIG.contrast(wildcards.contrast), input.dataset, **output)
