"""The workflow's step from a result and its diagnostics to the figures."""

from pathlib import Path

from genevote.cache.contrast import load_contrast
from genevote.cache.diagnostics import load_diagnostics
from genevote.cache.votes import read_result
from genevote.outputs.plots.draw import write_plots


def plot_result(contrast_file: str, votes_file: str, diagnostics_file: str, figure: str) -> None:
    """`figure` is any of the files to write, which all go in one folder."""
    result, diagnostics = read_result(Path(votes_file)), load_diagnostics(Path(diagnostics_file))
    write_plots(result, load_contrast(contrast_file), diagnostics, Path(figure).parent)
