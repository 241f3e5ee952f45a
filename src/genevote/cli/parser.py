"""An argument parser that never lets a repeated flag silently replace its first value."""

from argparse import Action, ArgumentError, ArgumentParser, BooleanOptionalAction, Namespace
from typing import Any


class Parser(ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # A flag that is added later must not change what an abbreviation in a script means.
        super().__init__(allow_abbrev=False, **settings)
        for name in (None, "store"):
            self.register("action", name, _Once)
        self.register("action", "switch", _SwitchOnce)


class _Once(Action):
    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: Any = None) -> None:
        _refuse_repeat(self, namespace)
        setattr(namespace, self.dest, values)


class _SwitchOnce(BooleanOptionalAction):
    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: Any = None) -> None:
        _refuse_repeat(self, namespace)
        super().__call__(parser, namespace, values, option_string)


def _refuse_repeat(action: Action, arguments: Namespace) -> None:
    seen = vars(arguments).setdefault("_seen", set())
    if action.dest in seen:
        raise ArgumentError(action, "is given twice, and takes one value")
    seen.add(action.dest)
