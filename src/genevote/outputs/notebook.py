"""A result as a notebook shows it: the answer, the warnings and the strongest genes."""

from html import escape

from genevote.outputs.report.gene_table import telling_columns
from genevote.results.outcome import Outcome

_ROWS = 10
_COLUMNS = ["log_fold_change", "p_value", "votes", "vote_fdr", "called"]


def notebook_html(result: Outcome) -> str:
    summary = result.summary
    contrast, sizes = summary["contrast"], summary["group_sizes"]
    heading = (
        f"{contrast['case']} ({sizes['case']:,} samples) against {contrast['control']} "
        f"({sizes['control']:,}), {summary['genes']:,} genes"
    )
    paragraphs = [f"<strong>{escape(heading)}</strong>", escape(summary["called"]["explanation"])]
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
    annotation = genes.loc[:, "called":].iloc[:, 1:].rename(columns=str)
    shown = annotation[telling_columns(annotation)[:1]].join(genes[_COLUMNS])
    return shown.to_html(float_format="{:.3g}".format, na_rep="", border=0, escape=True)
