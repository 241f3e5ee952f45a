"""The ways in which R, spreadsheets and aligners respell a sample's name."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from genevote.readers.labels import folded

_SEPARATOR = re.compile(r"[\s_-]")
_BEFORE_A_NUMBER = re.compile(r"^x?0*(?=[0-9])")
_FILE_ENDING = re.compile(
    r"([._-]?(aligned|sortedbycoord|totranscriptome|sorted|sort|markdup|dedup|out)(?=[._-]))*"
    r"([._-](sortedbycoord|out|counts?|genes))*"
    r"\.(bam|sam|cram|cel|idat|fastq|fq|sf|txt|tsv|counts|results)(\.gz)?$",
    re.IGNORECASE,
)
_STAR_COUNTS = re.compile(r"[._-]?ReadsPerGene(?=\.out\.tab)")
_ANY_ENDING = re.compile(r"\.[A-Za-z]\w*$")
# Spectronaut numbers its columns, as in `[3] s1.raw`.
_FOLDERS = re.compile(r".*[/\\]|^\[[0-9]+\] ")


def r_name(name: str) -> str:
    """What R's make.names, and so read.csv, turns a name into."""
    valid_start = re.match(r"[^\W\d_]|\.(?![0-9])", name)
    return re.sub(r"[^\w.]", ".", name if valid_start else f"X{name}")


def _loose(name: str) -> str:
    """Case, the kind of separator, R's X, leading zeros and a float's .0 set aside."""
    if name.endswith(".0") and name[:-2].isdecimal():
        name = name[:-2]
    return _BEFORE_A_NUMBER.sub("", folded(_SEPARATOR.sub(".", name)))


def _stem(name: str) -> str:
    if not _FILE_ENDING.search(name):
        return _loose(name)
    return _loose(_FILE_ENDING.sub("", re.split(r"[/\\]", name)[-1]))


def _file_names(name: str) -> set[str]:
    """A file's own name, with each of its endings taken off in turn, whatever they are."""
    if not _ANY_ENDING.search(name):
        return set()
    forms = [_STAR_COUNTS.sub("", _FOLDERS.sub("", name))]
    while _ANY_ENDING.search(forms[-1]):
        forms.append(_ANY_ENDING.sub("", forms[-1]))
    return set(map(_loose, forms))


def _folders(name: str) -> list[str]:
    return re.split(r"[/\\]", name)[:-1] if _ANY_ENDING.search(name) else []


def _first_words(name: str) -> set[str]:
    words = _loose(name).split(".")
    return {".".join(words[:count]) for count in range(1, len(words))}


def _parts(name: str) -> set[str]:
    """What a file's path may be named after: a folder, or the first words of its name."""
    if not _ANY_ENDING.search(name):
        return set()
    bare = (_FILE_ENDING if _FILE_ENDING.search(name) else _ANY_ENDING).sub("", name)
    parts = _folders(name)
    if not parts and "-" not in name:
        # R has turned the slashes into dots, so the file's own name is some run of last words.
        pieces = bare.split(".")
        parts = [".".join(pieces[start:]) for start in range(1, len(pieces))]
    return _first_words(_FOLDERS.sub("", bare)).union(map(_loose, parts))


class Rule(NamedTuple):
    """Two names agree when the key of one is among the forms of the other: by default, its key."""

    key: Callable[[str], str]
    forms: Callable[[str], Iterable[str]] | None = None


# From strict to lenient. An unknown ending comes off one name only: p1.tumour is not p1.normal.
RULES = (
    Rule(str),
    Rule(str, lambda name: [r_name(name)]),
    Rule(_loose),
    Rule(_stem),
    Rule(_loose, _file_names),
    Rule(_loose, _parts),
    Rule(_loose, lambda name: set().union(*map(_first_words, _folders(name)))),
)


class NameIndex:
    """A matrix's names under each rule, built only when a rule is reached."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self._tables: dict[object, dict[str, list[int]]] = {}

    def candidates(self, name: str, rule: Rule) -> set[int]:
        """The positions of the names that agree with this one."""
        by_key = self._table(rule.key, lambda each: [rule.key(each)])
        if rule.forms is None:
            return set(by_key.get(rule.key(name), ()))
        found = set(self._table(rule.forms, rule.forms).get(rule.key(name), ()))
        return found.union(*(by_key.get(form, ()) for form in rule.forms(name)))

    def _table(self, label: object, forms: Callable[[str], Iterable[str]]) -> dict[str, list[int]]:
        if label not in self._tables:
            table = self._tables[label] = defaultdict(list)
            for position, name in enumerate(self.names):
                for form in forms(name) if name else ():
                    table[form].append(position)
        return self._tables[label]
