"""A progress bar for long calls, where a person is there to see it."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")

PATIENCE = 1.0  # seconds: a quicker call shows nothing


@contextmanager
def counted(items: Iterable[T], total: int, noun: str, wanted: bool) -> Iterator[Iterable[T]]:
    """The same items, which move the bar as they are taken. It is wiped when the block ends."""
    if not (wanted and _is_watched()):
        yield items
        return
    from tqdm import tqdm

    layout = f"{{percentage:3.0f}}% |{{bar}}| {{n}} of {{total}} {noun}, {{remaining}} left"
    with tqdm(items, total=total, bar_format=layout, leave=False, delay=PATIENCE) as bar:
        yield bar


def _is_watched() -> bool:
    ipython = sys.modules.get("IPython")
    in_notebook = ipython is not None and hasattr(ipython.get_ipython(), "kernel")
    return in_notebook or (sys.stderr is not None and sys.stderr.isatty())
