"""A mistake in the absence form brings the form back."""

import re

import pytest

from tests.services.console.records.clerk import EVE, token, words

pytestmark = pytest.mark.parametrize("engine", ["sqlite"], indirect=True)


@pytest.mark.parametrize("action", ["add", "edit"])
def test_an_end_before_the_start_keeps_what_was_typed(clerk, action, monkeypatch):
    clerk.upload("id2.csv")
    typed = {"start": f"{EVE}T06:00", "end": f"{EVE}T02:00", "employee": "77", "run": "9"}
    typed |= clerk.which() if action == "edit" else {}
    monkeypatch.setitem(clerk.console.headers, "accept", "text/html")
    refused = clerk.ask(action, **typed)
    assert refused.status_code == 422
    assert "end: it is not after the start" in words(refused)
    fields = dict(re.findall(r'<input[^>]* name="(\w+)"[^>]* value="([^"]*)"', refused.text))
    assert (typed | {"action": action}).items() <= fields.items()
    assert "checked" not in refused.text
    del fields["planned"]
    assert token(clerk.ask(**fields | {"end": f"{EVE}T10:00"}))
    assert "start: give its day and time" in words(clerk.ask(action, **typed | {"start": ""}))
