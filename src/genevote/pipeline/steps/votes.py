"""The steps after the lists: count their votes, and hand the result to R and scanpy."""

from collections.abc import Sequence
from pathlib import Path

from genevote.cache.contrast import load_contrast, load_origin
from genevote.cache.votes import read_result
from genevote.options import Options
from genevote.outputs.h5ad import write_h5ad
from genevote.outputs.rds import write_rds
from genevote.outputs.tables import write_tables
from genevote.pipeline.inputs import as_given, checksum
from genevote.pipeline.steps.lists import usable_lists, with_script
from genevote.results.build import build_result


def count_votes(
    options: Options, votes_file: str, contrast_file: str, script: str, list_files: Sequence[str]
) -> None:
    options = with_script(options, script)
    lists = usable_lists(options, contrast_file, list_files)
    result = build_result(load_contrast(contrast_file), options, lists)
    result.summary["inputs"] = load_origin(contrast_file).inputs
    if script:
        path = as_given(script)
        result.summary["inputs"]["statistic"] = {"file": path.name, "sha256": checksum(path)}
    write_tables(result, Path(votes_file).parent)


def export(contrast_file: str, votes_file: str, h5ad_file: str, rds_file: str) -> None:
    result, contrast = read_result(Path(votes_file)), load_contrast(contrast_file)
    write_h5ad(result, contrast, Path(h5ad_file))
    write_rds(result, contrast, Path(rds_file))
