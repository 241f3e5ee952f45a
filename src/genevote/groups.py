"""Which of column, control and case a design takes, and what its contrast is called."""

from collections.abc import Mapping
from typing import Any

from genevote.errors import GenevoteError

KEYS = ("column", "control", "case")
REST = "rest"  # the control group's label under `against_rest`


def needed_keys(options: Mapping[str, Any]) -> tuple[str, ...]:
    if options.get("trait"):
        return ()
    return ("column", "case") if options.get("against_rest") else KEYS


def check_groups(
    given: Mapping[str, object], options: Mapping[str, Any], place: str = "the contrast"
) -> None:
    needed = needed_keys(options)
    for key in KEYS:
        if key in needed and given.get(key) is None:
            raise GenevoteError(f"The key {key!r} is missing from {place}. Add it.")
        if key not in needed and given.get(key) is not None:
            option = "against_rest" if needed else "trait"
            raise GenevoteError(f"Option {option} takes the place of {key}. Give one of the two.")


def default_name(control: object, case: object, options: Mapping[str, Any]) -> str:
    """Contrasts that ask different questions of the same groups get different names."""
    versus = REST if options.get("against_rest") else control
    name = options.get("trait") or f"{case}_vs_{versus}"
    if options.get("interaction"):
        name += f"_by_{options['interaction']}"
    if options.get("where"):
        name += "_in_" + "_".join(condition.partition("=")[2] for condition in options["where"])
    return str(name)
