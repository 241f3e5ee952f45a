"""The steps after the lists: count their votes, and hand the result to R and scanpy."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from genevote.cache.contrast import load_contrast, load_origin
from genevote.cache.lists import UnusableListError, read_list
from genevote.cache.votes import read_result
from genevote.core.lists import GeneList
from genevote.errors import GenevoteError
from genevote.options import Options
from genevote.outputs.h5ad import write_h5ad
from genevote.outputs.rds import write_rds
from genevote.outputs.tables import write_tables
from genevote.pipeline import settings
from genevote.pipeline.folder import as_given
from genevote.pipeline.steps.lists import list_fingerprint, with_script
from genevote.results.build import build_result

_MOST_NAMED = 10


def count_votes(
    options: Options, contrast_file: str, script: str, list_files: Sequence[str], votes_file: str
) -> None:
    options = with_script(options, script)
    lists = _checked_lists(list_files, list_fingerprint(options, contrast_file))
    result = build_result(load_contrast(contrast_file), options, lists)
    result.summary["inputs"] = load_origin(contrast_file).inputs
    if script:
        result.summary["inputs"]["statistic"] = settings.described(as_given(script))
    write_tables(result, Path(votes_file).parent)


def export(contrast_file: str, votes_file: str, h5ad_file: str, rds_file: str) -> None:
    result, contrast = read_result(Path(votes_file)), load_contrast(contrast_file)
    write_h5ad(result, contrast, Path(h5ad_file))
    write_rds(result, contrast, Path(rds_file))


def _checked_lists(paths: Sequence[str], fingerprint: str) -> Iterator[GeneList]:
    """Lists 0 to B, one at a time. After a bad one it only checks, so as to name them all."""
    unusable = []
    for k, path in enumerate(paths):
        try:
            gene_list = read_list(path, (k, fingerprint))
        except UnusableListError as error:
            unusable.append(f"{Path(path).name} {error.cause}")
            continue
        if not unusable:
            yield gene_list
    if unusable:
        raise GenevoteError(_refusal(unusable, Path(paths[0]).parent))


def _refusal(unusable: list[str], folder: Path) -> str:
    named, remedy = "; ".join(unusable), "it" if len(unusable) == 1 else "these files"
    if len(unusable) > _MOST_NAMED:
        named = f"{unusable[0]}, and {len(unusable) - 1:,} more lists cannot be used"
        remedy = "that folder"
    return f"In {folder}, {named}. Delete {remedy} and run again: missing lists are recomputed."
