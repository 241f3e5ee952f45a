"""What a contrast asks, in words that suit two groups, an interaction or a trait."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Self


class Question(NamedTuple):
    title: str
    effect: str  # follows "log fold change"
    side: str  # follows "higher" and "lower"

    @classmethod
    def of(cls, summary: Mapping[str, Any], fit: Callable[[str, str], str] | None = None) -> Self:
        """`fit` takes each of the user's labels and a stand-in for it, and gives what is shown."""
        contrast, options = summary["contrast"], summary["options"]
        show = fit or (lambda label, _: label)
        if trait := options.get("trait"):
            trait = show(trait, "the trait")
            return cls(f"Change with {trait}", f" per unit of {trait}", f"with {trait}")
        case, control = (show(contrast[role], role) for role in ("case", "control"))
        groups = f"{case} against {control}"
        if "levels" not in contrast:
            return cls(groups, f", {groups}", f"in {case}")
        first, second = map(show, contrast["levels"], ("level 1", "level 2"))
        return cls(
            f"{groups}: the response in {second} against that in {first}",
            f" in {second} less that in {first}",
            f"in {second}’s response",
        )


def is_two_groups(summary: Mapping[str, Any]) -> bool:
    return not (summary["options"].get("trait") or "levels" in summary["contrast"])
