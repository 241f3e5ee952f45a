"""report.html: one file that opens offline, and tells which genes to believe and why."""

from typing import NamedTuple


class Recipe(NamedTuple):
    """How to repeat a run."""

    command: str
    config: str = ""
    """The text of the config file that the command needs, if it needs one."""
