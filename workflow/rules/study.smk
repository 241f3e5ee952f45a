rule study_batch:
    input:
        made_with(batch_settings, BATCH),
        contrast_file=study_data,
        script=lambda wildcards: the_study().script or [],
    output:
        batch=BATCH,
    log:
        f"{LOGS}/study/{{scenario}}/{{first}}-{{last}}.log",
    params:
        settings=batch_settings,
    run:
        step = recorded(steps.study.run_batch, output.batch, params)
        run_parallel_step(step, log, the_study(), wildcards, *output, **input)


rule study:
    input:
        study_is_ours,
        batches=study_batches,
    output:
        runs=f"{STUDY}/runs.tsv",
        table=f"{STUDY}/study.tsv",
        about=f"{STUDY}/study.json",
        figures=multiext(f"{STUDY}/study", ".png", ".pdf"),
    log:
        f"{LOGS}/study/summary.log",
    run:
        run_step(steps.study.summarise, log, the_study(), input.batches, **output)
