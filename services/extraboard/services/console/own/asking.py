"""A reserve's own "why not": only the part of the answer that tells of no colleague."""

import threading
from collections import OrderedDict

from starlette.exceptions import HTTPException

from extraboard.events.envelope import digest
from extraboard.events.markups import Markup
from extraboard.services.console.why_not import why_not

_MOST_KEPT = 2000
_answers: OrderedDict[str, str] = OrderedDict()
_queue = threading.Semaphore(4)  # a whole board may ask at once, and each who waits holds a thread


def own_why_not(markup: Markup, reserve: str, pattern: str) -> str:
    key = digest(f"{markup.model_dump_json()} {reserve} {pattern}")
    if (answer := _answers.get(key)) is None:
        if not _queue.acquire(blocking=False):
            raise HTTPException(
                503, "Many are asking just now. Try again in a minute.", {"Retry-After": "60"}
            )
        try:
            answer = _answers[key] = why_not(markup, reserve, pattern).private
        finally:
            _queue.release()
        if len(_answers) > _MOST_KEPT:
            _answers.popitem(last=False)
    return answer
