"""The result that users hold."""

from genevote.results.outcome import Outcome


class Result(Outcome):
    """What `analyze` returns."""
