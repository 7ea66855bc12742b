"""Two dispatchers amend one markup at once, one at a desk and one on a phone."""

import re
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from extraboard.domain.calendar import DAY
from tests.services.console.agency import BOARD
from tests.services.console.desk_support import live_from
from tests.services.console.test_browser import WIDTHS, browser, check_layout, visiting  # noqa: F401
from tests.support.console import serving
from tests.support.garage import START, at
from tests.support.processes import Site

pytestmark = pytest.mark.slow
SATURDAY = at(START + 6 * DAY, 12)
_PATIENCE_MS = 180_000


class Dispatcher:
    def __init__(self, page, name, settle):
        self.page, self.name, self.settle = page, name, settle
        self.look()

    def look(self):
        self.page.goto("/markup?division=north")

    def ask(self, panel, button, reason="", **fields):
        self.page.locator("summary").get_by_text(panel, exact=True).click()
        form = self.page.locator("details[open]")
        for name, value in fields.items():
            field = form.locator(f"[name={name}]")
            field.fill(value) if name == "until" else field.select_option(value)
        form.locator("[name=reason]").fill(reason)
        self.press(button)

    def press(self, name):
        button = self.page.get_by_role("button", name=name)
        self.page.locator("form", has=button).get_by_label("Your name").fill(self.name)
        with self.page.expect_navigation():
            button.click()

    def sees(self, text):
        self.settle()
        expect(self.page.locator("main")).to_contain_text(text, timeout=_PATIENCE_MS)
        check_layout(self.page)
        displays = "cells => cells.map(cell => getComputedStyle(cell).display)"
        assert set(self.page.locator(".grid .day").evaluate_all(displays)) <= {"table-cell"}

    def follows(self, link):
        self.page.get_by_role("link", name=link).first.click()


def planned(garage):
    return (
        garage.configure(BOARD, rules={"max_consecutive_days": 12}, lineup={"method": "none"})
        .load(days=14)
        .plan()
    )


@contextmanager
def embedded(request):
    garage = planned(request.getfixturevalue("newcomer"))
    garage.now = SATURDAY
    with serving(garage.engine, lambda: garage.now) as client:
        yield client.base_url, garage.settle


@contextmanager
def on_kafka(request):
    with Site.on(*map(request.getfixturevalue, ("tmp_path", "kafka", "postgres"))) as site:
        live_from(site, planned, SATURDAY)
        front, solver = site.start("console"), site.start("markup-solver")
        solver.wait_until_ready()
        yield f"http://127.0.0.1:{front.wait_until_ready().port}", lambda: None


@pytest.mark.parametrize("installation", [embedded, on_kafka])
def test_neither_loses_a_change_or_overrides_the_other_unseen(browser, request, installation):  # noqa: F811
    with (
        installation(request) as (address, settle),
        visiting(browser, address, WIDTHS["desktop"]) as one,
        visiting(browser, address, WIDTHS["phone"]) as two,
        visiting(browser, address, WIDTHS["desktop"]) as left_open,
    ):
        ana, ben, later = (
            Dispatcher(*each, settle) for each in ((one, "Ana"), (two, "Ben"), (left_open, "Ana"))
        )
        ana.ask("Pin", "Draft the pin", "Classes", reserve="R1", pin="Mon-Tue")
        ben.ask("Pin", "Draft the pin", "Clinic", reserve="R2", pin="Tue-Wed", until="2026-02-28")
        ana.sees("Pin R1 to Mon-Tue")
        ben.sees("Pin R2 to Tue-Wed, Jan 11 – Feb 28, 2026")

        ben.press("Approve and publish")
        ben.sees("Version 2, in force from Jan 11")
        ana.press("Approve and publish")
        ana.sees(re.compile("Version 2 was published after draft . was made; it was carried over to draft 3"))
        ana.follows("Open draft 3")
        ana.sees("pinned to Tue-Wed until Feb 28 · Ben")
        ana.press("Approve and publish")
        ana.sees("Version 3, in force from Jan 11")
        ana.sees(
            re.compile(r"Pin R1 to Mon-Tue Ana, .*: Classes.*Pin R2 to Tue-Wed.* Ben, .*: Clinic", re.DOTALL)
        )

        later.ask("Swap", "Draft the swap", reserve="R2", swap_with="R3")
        later.sees(re.compile("This has changed since you looked.*by Ben"))

        ben.look()
        ben.ask("Revert", "Draft the revert", "A trial", revert_to="2")
        ben.sees("Go back to version 2")
        ben.ask("Discard this draft…", "Discard draft 4", "Only looking")
        ben.sees("This draft was discarded by Ben: Only looking")
        markup = one.request.get(f"/api/v1/markups/{START}?division=north").json()
        assert (markup["version"], markup["assignment"]["R1"], markup["assignment"]["R2"]) == (
            3,
            "Mon-Tue",
            "Tue-Wed",
        )
