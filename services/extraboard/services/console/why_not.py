"""Answers "why not" in a child process: SCIP holds the GIL, and would stall every other page and service."""

import atexit
import threading
from contextlib import closing
from functools import partial

from extraboard.domain.errors import NoResult
from extraboard.events.markups import Markup
from extraboard.planning.markup.briefing import explain
from extraboard.planning.markup.explain import Explanation
from extraboard.runtime.child import ChildProcess, DeadlinePassed, Interrupted, TaskFailed

DEADLINE_SECONDS = 120
_turns = threading.Semaphore(2)  # each keeps a core busy, so a third person waits
_exiting = threading.Event()
atexit.register(_exiting.set)  # or Python would wait for the answers


def why_not(markup: Markup, reserve: str, pattern: str) -> Explanation:
    question = partial(explain, markup.briefing, markup.assignment, reserve, pattern, markup.decided_by)
    try:
        # A child of its own, since a child ends with the thread that started it, and a request's may end.
        with _turns, closing(ChildProcess(_exiting)) as child:
            return child.run(question, DEADLINE_SECONDS)
    except DeadlinePassed:
        raise NoResult(
            f"pattern: no answer came in {DEADLINE_SECONDS} seconds; draft a pin to see who would move"
        ) from None
    except Interrupted:
        raise NoResult("pattern: the console is stopping; ask again when it is back") from None
    except TaskFailed as error:
        raise error.__cause__ or NoResult(f"pattern: no answer could be worked out ({error})") from None
