"""A result back from its folder."""

from os import PathLike
from pathlib import Path

from genevote.api.kept import kept_background
from genevote.api.result import Result
from genevote.cache.votes import STORE_NAME, read_result
from genevote.errors import GenevoteError, quoted
from genevote.outputs.h5ad import read_h5ad

_OBJECT = "result.h5ad"


def load(folder: str | PathLike[str]) -> Result:
    """Open a result that the workflow, the command or `Result.write` wrote.

    Args:
        folder: `<out>/<contrast>/<scheme>`, or a folder above it that holds no other result.

    Raises:
        GenevoteError: there is not exactly one result. If only the hidden files are gone, the
            error waits until something that needs them is asked for.
    """
    found = _only_result(Path(folder).expanduser())
    has_store = (found / STORE_NAME).is_file()
    outcome = read_result(found) if has_store else read_h5ad(found / _OBJECT)
    call = f"genevote.load({str(found)!r})"
    return Result._of(outcome, kept_background(outcome, found.resolve(), call))


def _only_result(folder: Path) -> Path:
    if not folder.is_dir():
        cause = "is not a folder" if folder.exists() else "was not found"
        raise GenevoteError(f"{folder} {cause}. Give a result's folder, which holds genes.tsv.")
    for below in ("", "[!.]*/", "[!.]*/[!.]*/"):
        found = {
            path.parent for name in (STORE_NAME, _OBJECT) for path in folder.glob(below + name)
        }
        if len(found) == 1:
            return found.pop()
        if found:
            names = quoted(sorted(each.relative_to(folder) for each in found), 20)
            raise GenevoteError(f"{folder} holds several results: {names}. Choose one.")
    raise GenevoteError(
        f"{folder} holds no result that can be loaded, which takes {STORE_NAME} or {_OBJECT}. "
        "Check the path, or repeat the run."
    )
