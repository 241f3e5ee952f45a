"""What the manual tells a user to type."""

import re
from pathlib import Path

import pandas

OUTPUTS = Path(__file__).parents[2] / "docs/outputs.md"


def read_genes(path):
    (recipe,) = re.findall(r"```python\n(genes = pandas.*?)```", OUTPUTS.read_text("utf-8"), re.S)
    names = {"pandas": pandas, "path": path}
    exec(recipe.replace('"genes.tsv"', "path"), names)
    return names["genes"].set_index("gene")
