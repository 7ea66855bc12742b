"""The solver for a library user, whose problem may be a file."""

import json
from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from extraboard.domain.errors import InputError
from extraboard.domain.settings import Model
from extraboard.planning.markup import solver
from extraboard.planning.markup.instance import parse_instance
from extraboard.planning.markup.problem import Problem
from extraboard.planning.markup.solution import Solution

Instance = Mapping[str, object] | str | PathLike[str]

_MOST_MEGABYTES = 100


def solve(
    problem: Problem | Instance,
    *,
    model: Model = "operational",
    time_limit: float | None = None,
    progress: solver.Progress | None = None,
) -> Solution:
    """The best days-off pattern for each reserve.

    `problem` is an instance file's path, its parsed JSON, or a `Problem`. `model` is "operational" or
    "paper". After `time_limit` seconds the best plan so far is returned, with its gap if there was
    time to cost it. `progress` is called with a few words at each step. Bad input raises `InputError`.
    """
    asked = problem if isinstance(problem, Problem) else read_instance(problem)
    return solver.solve(asked, model=model, time_limit=time_limit, progress=progress)


def read_instance(source: Instance) -> Problem:
    """From a path or from parsed JSON. Vary the result with `dataclasses.replace`."""
    if not isinstance(source, str | PathLike):
        return parse_instance(source)
    try:
        return parse_instance(json.loads(_read(Path(source))))
    except json.JSONDecodeError as error:
        cause = f"line {error.lineno}, column {error.colno}: {error.msg}; an instance must be valid JSON"
    except InputError as error:
        cause = str(error)
    except (ValueError, RecursionError):
        cause = "cannot be read as JSON; an instance is one JSON object in UTF-8"
    except OSError as error:
        cause = f"{error.strerror}; give the path of an instance file"
    raise InputError(f"{source}: {cause}")


def _read(path: Path) -> bytes:
    with path.open("rb") as file:
        content = file.read(_MOST_MEGABYTES * 10**6 + 1)
    if len(content) > _MOST_MEGABYTES * 10**6:
        raise InputError(f"is over {_MOST_MEGABYTES} MB; use fewer scenarios")
    return content
