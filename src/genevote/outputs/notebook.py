"""A result as a notebook shows it: the answer, the warnings and the strongest genes."""

from html import escape

from genevote.outputs.report import words
from genevote.outputs.report.gene_table import telling_columns
from genevote.results.outcome import Outcome
from genevote.results.symbols import annotation_of

_ROWS = 10
_COLUMNS = ["log_fold_change", "p_value", "votes", "vote_fdr", "called"]


def notebook_html(result: Outcome) -> str:
    summary = result.summary
    heading, answer = words.comparison(summary), summary["called"]["explanation"]
    paragraphs = [f"<strong>{escape(heading)}</strong>", escape(answer)]
    if result.gene_sets is not None:
        paragraphs.append(words.sets_called(summary))
    paragraphs += [f"<strong>Warning:</strong> {escape(each)}" for each in summary["warnings"]]
    paragraphs += [f"Note: {escape(each)}" for each in summary["notes"]]
    # The two classes keep MathJax from taking the text between two dollar signs for TeX.
    return (
        '<div class="tex2jax_ignore mathjax_ignore">'
        + "".join(f"<p>{paragraph}</p>" for paragraph in paragraphs)
        + f"{_strongest(result)}</div>"
    )


def _strongest(result: Outcome) -> str:
    genes = result.ranked().head(_ROWS)
    annotation = annotation_of(genes)
    shown = annotation[telling_columns(annotation)[:1]].join(genes[_COLUMNS])
    return shown.to_html(float_format="{:.3g}".format, na_rep="", border=0, escape=True)
