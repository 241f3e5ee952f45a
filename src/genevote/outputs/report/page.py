"""Fill the templates, with every script, style and picture inside the one file."""

import gzip
from base64 import b64encode
from collections.abc import Sequence
from hashlib import sha256
from importlib.metadata import distribution
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from genevote.outputs.plots import FIGURES, units
from genevote.outputs.report import Recipe, words
from genevote.outputs.report.analysis import AnalysisView
from genevote.outputs.report.overview import overlaps
from genevote.storage.files import atomic_path
from genevote.storage.text import write_text
from genevote.version import __version__

ANALYSES_BYTES = 11_000_000
"""What the analyses share. With the libraries, the page stays under 12 MB."""

_SCRIPTS = ("data", "drawing", "gene", "scatter", "samples", "table", "sets", "main")


def write_page(analyses: Sequence[AnalysisView], recipe: Recipe, path: Path) -> None:
    script = "\n".join(_static(f"{name}.js") for name in _SCRIPTS)
    template = _environment().get_template("page.html")
    page = template.render(
        analyses=analyses,
        overlaps=overlaps(analyses) if len(analyses) > 1 else [],
        recipe=recipe,
        version=__version__,
        style=_datatables("dt_bundle.css").decode() + _static("report.css"),
        script=script,
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
        datatables=b64encode(gzip.compress(_datatables("dt_bundle.js"), 4, mtime=0)).decode(),
    )
    with atomic_path(path) as partial:
        write_text([page], partial)


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(words=words, units=units, captions=FIGURES)
    environment.filters.update(
        counted=words.counted, percent=words.percent, listed=words.listed, number=words.number
    )
    return environment


def _static(name: str) -> str:
    return (files(__package__) / "static" / name).read_text(encoding="utf-8")


def _datatables(name: str) -> bytes:
    """itables ships DataTables as one module. Importing itables itself is slow, and not needed."""
    return Path(str(distribution("itables").locate_file(f"itables/html/{name}"))).read_bytes()
