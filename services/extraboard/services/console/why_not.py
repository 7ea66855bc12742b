"""Answers "why not" in a child process: SCIP holds the GIL, and would stall every other page and service."""

import multiprocessing
import threading

from extraboard.domain.errors import NoResult
from extraboard.events.markups import Markup
from extraboard.planning.markup.briefing import explain
from extraboard.planning.markup.explain import Explanation

DEADLINE_SECONDS = 120
_one_at_a_time = threading.Lock()  # each keeps a core busy


def why_not(markup: Markup, reserve: str, pattern: str) -> Explanation:
    with _one_at_a_time, multiprocessing.get_context("spawn").Pool(1) as child:
        answer = child.apply_async(explain, (markup.briefing, markup.assignment, reserve, pattern))
        try:
            return answer.get(DEADLINE_SECONDS)
        except multiprocessing.TimeoutError:
            raise NoResult(
                f"pattern: no answer came in {DEADLINE_SECONDS} seconds; draft a pin to see who would move"
            ) from None
