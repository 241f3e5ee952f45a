import re
from pathlib import Path

from genevote import GenevoteError, __version__
from genevote.options import RULES, SCHEMES
from genevote.pipeline import folder, inputs, settings, steps
from genevote.pipeline.config import REPORT_NAME, parse_config
from genevote.pipeline.plan_file import plan_size
from genevote.pipeline.recipe import recipe_of
from genevote.pipeline.step import plain_errors, run_parallel_step, run_step

with plain_errors():
    CONFIG = parse_config(config, RUN.config_files)

OUT = Path(CONFIG.out)
CONTRAST_NAMES = list(dict.fromkeys(name for name, _ in CONFIG.analyses))

REPORT = str(OUT / REPORT_NAME)
RESULT = str(OUT / "{contrast}" / "{scheme}")
LIST = f"{RESULT}/lists/{{k}}.h5"
VOTES = f"{RESULT}/votes.h5"
# One by one, since Snakemake would empty a directory of the user's own files too.
GENE_LISTS = [
    f"{RESULT}/gene_lists/{name}"
    for name in (
        *expand("{rule}.txt", rule=["called", "original", *RULES, "up", "down"]),
        *expand("{part}_symbols.txt", part=["called", "up", "down", "tested"]),
        "ranked.rnk",
        "ranked_symbols.rnk",
    )
]
GENE_SETS = f"{RESULT}/gene_sets.tsv"
TABLES = {
    "genes": f"{RESULT}/genes.tsv",
    "thresholds": f"{RESULT}/thresholds.tsv",
    "summary": f"{RESULT}/summary.json",
    "votes": VOTES,
}
OBJECTS = {"h5ad": f"{RESULT}/result.h5ad", "rds": f"{RESULT}/result.rds"}

WORK = str(OUT / folder.WORK_NAME)
LOGS = f"{WORK}/logs"
DATASET = f"{WORK}/dataset.h5ad"
CONTRAST = f"{WORK}/contrasts/{{contrast}}/contrast.npz"
FINGERPRINT = f"{WORK}/contrasts/{{contrast}}/fingerprint.txt"
PLAN = f"{WORK}/contrasts/{{contrast}}/{{scheme}}.plan.json"

# Bad input shows in the first steps, so they go before any list.
CHECKS_FIRST = len(CONFIG.analyses) + 1
PLACES = {key: place for place, key in enumerate(CONFIG.analyses)}
LIST_SETTINGS = {key: settings.of_lists(each.options) for key, each in CONFIG.analyses.items()}
PLANNED = set()


wildcard_constraints:
    contrast="|".join(map(re.escape, CONTRAST_NAMES)) or "none",
    scheme="|".join(SCHEMES),
    k="0|[1-9][0-9]*",


def analysis(wildcards):
    return CONFIG.analyses[wildcards.contrast, wildcards.scheme]


def result_folder(wildcards):
    return Path(RESULT.format(**wildcards))


def dataset_settings(wildcards):
    return [settings.of_dataset(CONFIG), settings.of_contents(CONFIG)]


def contrast_settings(wildcards):
    return [*dataset_settings(wildcards), settings.of_contrast(CONFIG.contrast(wildcards.contrast))]


def list_settings(wildcards):
    return LIST_SETTINGS[wildcards.contrast, wildcards.scheme]


def result_settings(wildcards):
    of_result = settings.of_result(analysis(wildcards).options)
    of_lookups = settings.of_lookups(analysis(wildcards), OUT)
    return [*contrast_settings(wildcards), list_settings(wildcards), of_result, of_lookups]


def report_settings(wildcards):
    return [__version__, *recipe_of(CONFIG), *map("/".join, CONFIG.analyses)]


def for_each_analysis(pattern):
    return [pattern.format(contrast=name, scheme=scheme) for name, scheme in CONFIG.analyses]


def own_test(wildcards):
    return analysis(wildcards).script or []


def lookups(wildcards):
    return list(analysis(wildcards).lookups.values())


def list_priority(wildcards):
    """One analysis after another, so that only one matrix need be in memory."""
    return len(PLACES) - PLACES[wildcards.contrast, wildcards.scheme]


def lists_of(contrast, scheme):
    """Lists 0 to B. Files past B, left by a larger run, are kept but never asked for."""
    plan = checkpoints.plan.get(contrast=contrast, scheme=scheme).output.plan
    with plan.open() as file, plain_errors():
        size = plan_size(file, CONFIG, CONFIG.analyses[contrast, scheme])
    PLANNED.add((contrast, scheme))
    return [LIST.format(contrast=contrast, scheme=scheme, k=k) for k in range(size + 1)]


def forget_downloaded(plan):
    """Snakemake keeps its copy of a plan from remote storage after a dry or idle run.

    That copy may be stale, and Snakemake would take it for a write-protected output.
    """
    if internals.is_in_storage(plan) and RUN.is_main_process:
        for path in for_each_analysis(str(plan)):
            Path(path).unlink(missing_ok=True)


def list_files(wildcards):
    return lists_of(wildcards.contrast, wildcards.scheme)


def every_list(wildcards):
    """Snakemake makes a deleted file again only if a target asks for it."""
    return [path for key in CONFIG.analyses for path in lists_of(*key)]


def every_result(wildcards):
    with plain_errors():
        if not CONFIG.analyses:
            raise GenevoteError(
                "The config has no contrasts. Add one, or ask for the target study."
            )
    patterns = [CONTRAST, FINGERPRINT, PLAN, *GENE_LISTS, *TABLES.values(), *OBJECTS.values()]
    return [path for pattern in patterns for path in for_each_analysis(pattern)] + [
        GENE_SETS.format(contrast=name, scheme=scheme)
        for (name, scheme), each in CONFIG.analyses.items()
        if each.options.gene_sets
    ]
