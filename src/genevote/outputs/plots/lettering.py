"""Users' names in a figure: cut to fit, and set in whichever installed font has their letters."""

from functools import cache

from matplotlib.font_manager import FontProperties, findfont, fontManager
from matplotlib.ft2font import FT2Font

_OUR_FONT = "DejaVu Sans"  # which comes with matplotlib


def user_text(text: str, most: int = 24, instead: str | None = None) -> str:
    """Where no font has a letter, `instead` stands for the name, or a code for that letter."""
    if instead is not None and not all(map(_family_with, text)):
        return instead
    if len(text) > most:
        text = f"{text[: most // 2]}…{text[-((most - 1) // 2) :]}"
    return "".join(each if _family_with(each) else f"<{ord(each):04X}>" for each in text)


def families_for(text: str) -> list[str]:
    return [*dict.fromkeys([_OUR_FONT, *filter(None, map(_family_with, text))])]


@cache
def _family_with(letter: str) -> str | None:
    if not letter.isprintable():
        return None
    if ord(letter) in _letters_of(_OUR_FONT):
        return _OUR_FONT
    # matplotlib's Last Resort font has a box for every letter.
    upright = {font.name for font in fontManager.ttflist if font.style == "normal"}
    names = sorted(name for name in upright if not name.startswith("Last Resort"))
    return next((name for name in names if ord(letter) in _letters_of(name)), None)


@cache
def _letters_of(family: str) -> frozenset[int]:
    try:
        return frozenset(FT2Font(findfont(FontProperties(family=[family]))).get_charmap())
    except (OSError, RuntimeError, ValueError):
        return frozenset()
