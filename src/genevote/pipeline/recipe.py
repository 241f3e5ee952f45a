"""How to repeat a run. The Snakefile imports this, so it imports nothing heavy."""

import json

import yaml

from genevote.outputs.report import Recipe
from genevote.pipeline.config import Config


def recipe_of(config: Config) -> Recipe:
    if config.command:
        return Recipe(config.command)
    # Labels are given as they were spelt, which is not always as YAML read them.
    names = dict.fromkeys(name for name, _ in config.analyses)
    contrasts = [
        {
            **given,
            "name": each.name,
            "column": each.column,
            "control": each.control,
            "case": each.case,
        }
        for given, each in zip(
            config.given.get("contrasts", []), map(config.contrast, names), strict=True
        )
    ]
    plain = json.loads(json.dumps({**config.given, "contrasts": contrasts}, default=str))
    text = yaml.safe_dump(plain, sort_keys=False, allow_unicode=True)
    return Recipe("snakemake --cores all --configfile config.yaml", text)
