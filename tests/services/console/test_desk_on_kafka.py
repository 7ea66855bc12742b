"""Two dispatchers at the desks of a real installation, which is restarted in the middle of the day."""

import pytest
from playwright.sync_api import expect

from tests.services.console.desk_support import live_from, staffed
from tests.services.console.test_browser import WIDTHS, browser, visiting  # noqa: F401
from tests.services.console.test_desk_browser import Hands
from tests.support.garage import START, at
from tests.support.processes import Site

pytestmark = pytest.mark.slow


def test_two_dispatchers_and_a_restart(browser, kafka, postgres, tmp_path):  # noqa: F811
    with Site.on(tmp_path, kafka, postgres) as site:
        live_from(site, staffed, at(START, 3))
        front = site.start("console", "absence-ingest", "clock")
        lineups = site.start("lineups").wait_until_ready()
        address = f"http://127.0.0.1:{front.wait_until_ready().port}"
        with (
            visiting(browser, address, WIDTHS["desktop"]) as one,
            visiting(browser, address, WIDTHS["phone"]) as two,
        ):
            ana, ben = Hands(one), Hands(two)
            for hands, name in ((ana, "Ana"), (ben, "Ben")):
                hands.page.goto("/desk?division=north")
                hands.type_in("Your name", name)
            ana.take_call("12", "13", "17")
            expect(one.locator(".taker.first button")).to_be_focused(timeout=120_000)
            ben.press(two.locator("#to-decide").get_by_role("link", name="Run 12"))
            expect(two.locator(".taker.first button")).to_be_focused()
            suggested = one.locator(".taker.first b").inner_text()

            assert lineups.terminate() == 0
            one.keyboard.press("Enter")
            ana.told("waiting for the answer")
            if not two.get_by_label("Why nobody").is_visible():
                ben.unfold("Someone else")
            ben.button("Leave it uncovered")
            ben.told("waiting for the answer")
            ben.type_in("Run", "34")
            ben.told("has had no answer")

            lineups.start().wait_until_ready()
            ana.told(f"Gave run 12 (13:00–17:00) to {suggested}.")
            ben.told(f"Not done. Since you looked, run 12 has gone to {suggested}.")
            expect(two.get_by_label("Run", exact=True)).to_have_value("34")

        front.kill()
        front.start().wait_until_ready()
        with visiting(browser, address, WIDTHS["desktop"]) as page:
            page.goto("/desk?division=north")
            expect(page.locator(f"#row-{START}{suggested} .late title")).to_have_text("12 13:00–17:00")
            expect(page.locator(f"#log-{START} li")).to_have_count(4)  # the posting, the call and two answers
