"""Answers and errors come back from the child process."""

import multiprocessing
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from extraboard.domain.errors import InputError, NoResult
from extraboard.events.markups import MarkupPublished
from extraboard.planning.markup.briefing import explain
from extraboard.services.console import why_not as asking


@pytest.fixture
def markup(agency):
    yield agency.last(MarkupPublished)
    assert not multiprocessing.active_children()


@pytest.mark.slow
def test_people_who_ask_at_once_each_get_their_own_answer_or_error(markup):
    questions = list(zip(markup.assignment, ("Tue-Wed", "Sat-Sun"), strict=False))
    with ThreadPoolExecutor(3) as people:
        *answers, wrong = (
            people.submit(asking.why_not, markup, *each) for each in [*questions, ("nobody", "Sat-Sun")]
        )
    expected = [explain(markup.briefing, markup.assignment, *question) for question in questions]
    assert [answer.result() for answer in answers] == expected and expected[0] != expected[1]
    with pytest.raises(InputError, match="the markup has no reserve 'nobody'"):
        wrong.result()


def test_an_answer_that_takes_too_long_is_given_up(markup, monkeypatch):
    monkeypatch.setattr(asking, "DEADLINE_SECONDS", 0)
    monkeypatch.setattr(asking, "partial", lambda *_: partial(time.sleep, 3600))
    with pytest.raises(NoResult, match="no answer came in 0 seconds; draft a pin"):
        asking.why_not(markup, next(iter(markup.assignment)), "Tue-Wed")
