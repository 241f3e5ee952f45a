"""Match the rows of a sample sheet to a matrix's samples: by name, never by position."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

from genevote.errors import GenevoteError, quoted
from genevote.readers.expression import Remarks, Sheet
from genevote.readers.spare_rows import spare_rows
from genevote.readers.spellings import RULES, NameIndex, r_name
from genevote.readers.vocabulary import UNNAMED, names_rows, names_samples

_NAMES_PROBED = 50


@dataclass
class Match:
    """`pairs` maps each distinct id in one column of the sheet to a position among the names.

    `sheet` has lost the rows that are `skipped` as no samples, and those of `absent` samples.
    """

    sheet: Sheet
    column: int
    names: Sequence[str]
    pairs: dict[str, int] = field(default_factory=dict)
    doubts: dict[str, list[str]] = field(default_factory=dict)
    rival: "Match | None" = None
    skipped: Sequence[Sequence[str]] = ()
    absent: Sequence[str] = ()

    @property
    def ids(self) -> list[str]:
        return self.sheet.columns[self.column]

    @property
    def missing(self) -> list[str]:
        return [each for each in dict.fromkeys(self.ids) if each not in self.pairs]

    @property
    def complete(self) -> bool:
        return bool(self.pairs) and not self.missing

    @property
    def altered(self) -> list[tuple[str, str]]:
        return [(each, self.names[i]) for each, i in self.pairs.items() if each != self.names[i]]

    @property
    def could_be_chance(self) -> bool:
        """Whether the ids are just 1 to n, as a run order is, under no title that says more."""
        numbers = ({str(i + start) for i in range(len(self.ids))} for start in (0, 1))
        return set(self.ids) in numbers and (_numbers_rows(self) or not _standing(self))

    def remark_on_unlisted(self, unlisted: Sequence[str], matrix: str, remarks: Remarks) -> None:
        heading = self.sheet.header[self.column]
        if heading in unlisted:
            raise GenevoteError(
                f"{self.sheet.name} has no header: its first row is sample {heading!r}. "
                "Add a row that names the columns, such as sample and group."
            )
        remarks.warnings.append(
            f"Left out of {matrix}, because {self.sheet.name} does not list them: "
            f"{quoted(unlisted)}."
        )


def best_match(sheet: Sheet, names: Sequence[str]) -> Match:
    """The column of the sheet that names the most samples, whatever it is called."""
    index = NameIndex(names)
    sheet = _with_commented_samples(sheet, set(names))
    match = _best_column(sheet, index)
    if not match.pairs or match.complete:
        return match
    sheet = match.sheet
    unknown = set(match.missing).difference(match.doubts)
    if sheet.archived and 2 * len(match.pairs) > min(len(set(match.ids)), len(names)):
        rows = [row for row in sheet.rows if row[match.column] not in unknown]
        absent = [each for each in match.missing if each in unknown]
        return replace(_best_column(sheet.with_rows(rows), index), absent=absent)
    if skipped := spare_rows(sheet, match.column, unknown):
        rows = [row for row in sheet.rows if row not in skipped]
        return replace(_best_column(sheet.with_rows(rows), index), skipped=skipped)
    return match


def _with_commented_samples(sheet: Sheet, names: set[str]) -> Sheet:
    """A row that starts with a sample's very name, such as #12, is no comment."""
    named = [row for row in sheet.comments if names & {row[0], r_name(row[0])}]
    comments = [row for row in sheet.comments if row not in named]
    return replace(sheet.with_rows([*sheet.rows, *named]), comments=comments) if named else sheet


def _best_column(sheet: Sheet, index: NameIndex) -> Match:
    matches = [_match(sheet, column, index) for column in range(len(sheet.header))]
    if not any(match.pairs for match in matches) and len(sheet.header) > len(sheet.columns[0]):
        sideways = _match(sheet.transposed(), 0, index)
        if len(sideways.pairs) > 1:
            return sideways
    # Row numbers would pair X1, X2… by position, so they count only in a sheet with no other names.
    named = [match for match in matches if not _numbers_rows(match)]
    if any(match.pairs or match.doubts or _is_titled(match) for match in named):
        matches = named
    matches.sort(key=_merit, reverse=True)
    best = matches[0]
    best.rival = next((each for each in matches[1:] if _contradicts(each, best)), None)
    if best.rival and _standing(best.rival) > _standing(best):
        return best.rival
    return best


def require_complete(match: Match, matrix: str, samples: Sequence[str]) -> None:
    """Stop unless each row of the sheet is exactly one sample of the matrix."""
    sheet, heading = match.sheet.name, match.sheet.header[match.column]
    for name, candidates in match.doubts.items():
        if len(set(candidates)) == 1 < len(candidates):
            raise GenevoteError(
                f"{matrix} has more than one sample named {candidates[0]!r}. "
                "Give each its own name, or remove the repeats."
            )
        raise GenevoteError(
            f"Sample {name!r} of {sheet} has no sure match in {matrix}: {quoted(candidates)} "
            "are too alike. Spell the names the same way in both files."
        )
    if not match.pairs:
        raise GenevoteError(
            f"No column of {sheet} holds the sample names of {matrix} ({quoted(samples, 3)}); it "
            f"has {quoted(match.ids, 3)}. Samples are matched by name: add a column of those names."
        )
    if "" in match.missing:
        row = [column[match.ids.index("")] for column in match.sheet.columns]
        raise GenevoteError(
            f"A row of {sheet} ({quoted(filter(None, row), 4)}) has no sample name. "
            "Name the sample, or remove the row."
        )
    if missing := match.missing:
        spare = set(samples).difference(match.names[i] for i in match.pairs.values())
        nearest = get_close_matches(missing[0], sorted(spare), n=1)
        hint = f" (it does have {nearest[0]!r})" if nearest else ""
        raise GenevoteError(
            f"{sheet} lists {quoted(missing)}, which {matrix} does not have{hint}. "
            "Correct the name, or remove the row from the sheet."
        )
    titled = next(filter(names_samples, match.sheet.header), None)
    if titled and match.could_be_chance:
        raise GenevoteError(
            f"Column {titled!r} of {sheet} lacks the sample names of {matrix} "
            f"({quoted(samples, 3)}), and column {heading!r} may have those numbers by chance. "
            f"Put the names in column {titled!r}."
        )
    if match.rival:
        raise GenevoteError(
            f"Columns {heading!r} and {match.sheet.header[match.rival.column]!r} of {sheet} both "
            "hold the sample names, in different orders. Call the right one `sample`."
        )


def _match(sheet: Sheet, column: int, index: NameIndex) -> Match:
    match = Match(sheet, column, index.names)
    waiting = [each for each in dict.fromkeys(match.ids) if each]
    # Most columns of a cohort's sheet hold no names, and a few cells show that.
    probed = waiting[:: 1 + len(waiting) // _NAMES_PROBED]
    if not any(index.candidates(each, rule) for rule in RULES for each in probed):
        return match
    for rule in RULES:
        taken = set(match.pairs.values())
        found = {each: index.candidates(each, rule) for each in waiting}
        claims = Counter(position for positions in found.values() for position in positions)
        waiting = [each for each, positions in found.items() if positions <= taken]
        for each, positions in found.items():
            if positions <= taken:
                continue
            position = min(positions)
            if len(positions) > 1:
                match.doubts[each] = [index.names[i] for i in sorted(positions)]
            elif claims[position] > 1:
                match.doubts[each] = [each, index.names[position]]
            else:
                match.pairs[each] = position
    return match


def _numbers_rows(match: Match) -> bool:
    unnamed = match.sheet.header[match.column] in UNNAMED
    counting = ([str(i) for i in range(start, len(match.ids) + start)] for start in (0, 1))
    return unnamed and match.ids in counting


def _is_titled(match: Match) -> bool:
    return names_samples(match.sheet.header[match.column])


def _standing(match: Match) -> int:
    heading = match.sheet.header[match.column]
    return 2 if _is_titled(match) else not heading or names_rows(heading)


def _merit(match: Match) -> tuple[int, ...]:
    # A column of FASTQ files has several ids for each sample, which still count as one.
    reached = {names[-1] for names in match.doubts.values()}
    found = len(reached.union(match.names[i] for i in match.pairs.values()))
    return found, _standing(match), -len(match.doubts), -len(match.altered)


def _contradicts(other: Match, best: Match) -> bool:
    """Where samples are called 1, 2, 3…, a run order matches as well as their names, or better."""
    if _standing(other) < _standing(best) or 2 * len(other.pairs) <= len(best.pairs):
        return False
    return any(
        other.pairs[theirs] != best.pairs[ours]
        for theirs, ours in zip(other.ids, best.ids, strict=True)
        if theirs in other.pairs and ours in best.pairs
    )
