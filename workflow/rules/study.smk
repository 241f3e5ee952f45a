from functools import cache

STUDY = str(OUT / "study")
BATCH = f"{WORK}/study/{{scenario}}/{{first}}-{{last}}.tsv"


@cache
def the_study():
    """Imported on demand, so that an analysis does not pay for it."""
    from genevote.study.config import parse_study

    with plain_errors():
        return parse_study(CONFIG)


def study_data(wildcards):
    contrast = the_study().contrast_for(wildcards.scenario)
    return CONTRAST.format(contrast=contrast) if contrast else []


def study_batches(wildcards):
    return [BATCH.format(**batch) for batch in the_study().batches()]


rule study_batch:
    input:
        contrast_file=study_data,
        script=lambda wildcards: the_study().script or [],
    output:
        batch=BATCH,
    log:
        f"{LOGS}/study/{{scenario}}/{{first}}-{{last}}.log",
    params:
        settings=lambda wildcards: the_study().batch_settings(),
    run:
        run_parallel_step(
            "genevote.study.steps:run_batch",
            log,
            the_study(),
            wildcards.scenario,
            range(int(wildcards.first), int(wildcards.last) + 1),
            input.contrast_file,
            input.script,
            output.batch,
        )


rule study:
    input:
        batches=study_batches,
    output:
        runs=f"{STUDY}/runs.tsv",
        table=f"{STUDY}/study.tsv",
        about=f"{STUDY}/study.json",
        figures=multiext(f"{STUDY}/study", ".png", ".pdf"),
    log:
        f"{LOGS}/study/summary.log",
    run:
        run_step(
            "genevote.study.steps:summarise", log, the_study(), input.batches, **output
        )
