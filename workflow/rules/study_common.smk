from functools import cache

STUDY = str(OUT / "study")
STUDY_FILES = ("runs.tsv", "study.tsv", "study.json", "study.png", "study.pdf")
BATCH = f"{WORK}/study/{{scenario}}/{{first}}-{{last}}.tsv"


@cache
def the_study():
    """Imported on demand, so that an analysis does not pay for it."""
    from genevote.pipeline.study_config import parse_study

    with plain_errors():
        return parse_study(CONFIG)


def study_data(wildcards):
    contrast = the_study().contrast_for(wildcards.scenario)
    return CONTRAST.format(contrast=contrast) if contrast else []


def batch_settings(wildcards):
    return [the_study().batch_settings()]


def study_batches(wildcards):
    return [BATCH.format(**batch) for batch in the_study().batches()]
