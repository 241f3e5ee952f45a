"""What a run found, in a few sentences for the terminal."""

import re
from pathlib import Path
from shutil import get_terminal_size
from textwrap import fill

from genevote.cache.votes import read_result
from genevote.options import Options
from genevote.outputs.report import words
from genevote.results.answer import Answer


def findings(folder: Path) -> str:
    result = read_result(folder)
    summary, answer = result.summary, Answer.of(result)
    heading, scheme = words.comparison(summary), summary["options"]["scheme"]
    if scope := words.scope(summary["options"]):
        heading += f", {scope}"
    if scheme != Options.scheme:
        heading += f", by {scheme}"
    sentences = [words.headline(summary, answer)]
    for way, direction in (("higher", answer.up), ("lower", answer.down)):
        if direction.leaders:
            sentences.append(f"Most surely {way}: {', '.join(direction.leaders)}.")
    sentences.append(words.against_plain(summary, answer))
    if words.is_weighted(summary):
        sentences.append(words.weighting(summary["weights"]))
    files = [f"  Genes: {folder / 'genes.tsv'}"]
    if result.gene_sets is not None:
        sentences.append(words.sets_called(summary))
        sentences.append(f"Most surely: {', '.join(answer.sets)}." if answer.sets else "")
        files.append(f"  Gene sets: {folder / 'gene_sets.tsv'}")
    remarks = [f"Warning: {warning}" for warning in summary["warnings"]]
    remarks += [f"Note: {note}" for note in summary["notes"]]
    blocks = [
        [_paragraph(heading, ""), *map(_paragraph, filter(None, sentences))],
        [*map(_paragraph, remarks), *files],
    ]
    return "\n\n".join("\n".join(lines) for lines in blocks)


def _paragraph(text: str, indent: str = "  ") -> str:
    # A label from a file must not steer the terminal.
    printable = re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)
    width = min(get_terminal_size((100, 0)).columns, 100)
    return fill(
        printable,
        width,
        initial_indent=indent,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )
