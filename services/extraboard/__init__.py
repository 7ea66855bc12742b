"""Days off for transit reserve operators, planned against uncertain absences."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from extraboard.domain.errors import InputError
    from extraboard.library import read_instance, solve
    from extraboard.planning.markup.problem import Problem
    from extraboard.planning.markup.solution import Solution

__all__ = ["InputError", "Problem", "Solution", "read_instance", "solve"]

_HOMES = {
    "InputError": "domain.errors",
    "Problem": "planning.markup.problem",
    "Solution": "planning.markup.solution",
    "read_instance": "library",
    "solve": "library",
}


def __getattr__(name: str) -> object:
    # On first use, so that a service which solves nothing never loads SCIP.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
