"""From an empty store to a posted markup and lineup, with no terminal after `extraboard run`."""

import datetime as dt

import pytest
from playwright.sync_api import expect

from extraboard.domain.calendar import DAY
from tests.services.console.setup.exports import DAYS, ROSTER, export
from tests.services.console.test_browser import WIDTHS, browser, check_layout, follow, open_tab, see, visiting  # noqa: F401
from tests.support.garage import ZONE, settings
from tests.support.processes import Site


def look(page):
    """At both widths."""
    for width in (WIDTHS["phone"], WIDTHS["desktop"]):
        page.set_viewport_size({"width": width, "height": 800})
        check_layout(page)


def press(page, button, heading):
    page.get_by_role("button", name=button).click()
    expect(page.get_by_role("heading", name=heading)).to_be_visible()
    look(page)


def choose_file(page, label, name, text):
    page.get_by_label(label).set_input_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})


@pytest.mark.slow
def test_from_a_raw_export_to_a_posted_markup_and_lineup(browser, tmp_path):  # noqa: F811
    today = settings().calendar.day_of(dt.datetime.now(dt.UTC))
    with Site(tmp_path) as site:
        node = site.start().wait_until_ready()
        with visiting(
            browser, f"http://127.0.0.1:{node.port}", WIDTHS["desktop"], timezone_id=ZONE.key
        ) as page:
            look(page)
            follow(page, "Set up a garage")
            expect(page.get_by_label("Time zone")).to_have_value(ZONE.key)
            choose_file(page, "Export of absences", "open work.csv", export(today))
            look(page)
            page.get_by_role("button", name="Next").click()
            see(page, f"{4 * DAYS} absences")
            page.get_by_label("Covered already").select_option("Relief")
            see(page, f"{3 * DAYS} absences")
            look(page)

            press(page, "These are right", "Who are the reserves?")
            choose_file(page, "Roster of reserves", "board.csv", ROSTER)
            see(page, "7 reserves")
            page.go_back()
            expect(page.get_by_label("Covered already")).to_have_value("Relief")
            press(page, "These are right", "7 reserves")
            page.get_by_role("button", name="Next").click()
            page.get_by_label("Who gets which days off?").select_option("seniority")
            page.get_by_label("First day of a markup").fill(str(today - DAY))
            page.get_by_label("Weeks in a markup").fill("2")
            page.get_by_label("Your name").fill("Ann")
            see(page, "it holds from today")
            look(page)
            press(page, "Set up the garage", "North is set up")

            page.get_by_role("button", name="Set up South from the same files").click()
            page.get_by_role("button", name="These are right").click()
            see(page, "5 reserves")
            page.get_by_role("button", name="Next").click()
            page.get_by_role("button", name="Set up the garage").click()
            follow(page, "Go to its first markup")
            see(page, "Run now")
            look(page)
            page.get_by_role("button", name="Run now").click()
            expect(page.locator("main")).to_contain_text("Reserve S5", timeout=120_000)
            look(page)
            site.wait_for(lambda: node.get(f"/api/v1/lineups/{today}?division=south").status_code == 200)
            open_tab(page, "Desk")
            see(page, "Reserve S")
            look(page)

            open_tab(page, "Settings")
            look(page)
            page.get_by_label("Weeks in a markup").fill("4")
            press(page, "Review the change", "Save this change?")
            see(page, "The calendar changes on")
            page.get_by_label("Your name").fill("Bo")
            page.get_by_role("button", name="Save").click()
            expect(page.locator("#history")).to_contain_text("2 → 4")
            look(page)

        (markup,) = node.get("/api/v1/markups?division=south").json()
        assert (markup["horizon_start"], markup["version"], markup["draft"]) == (str(today - DAY), 1, None)
        assert {each["division"] for each in node.get("/api/v1/divisions").json()} == {"north", "south"}


@pytest.mark.slow
def test_a_new_garage_runs_a_whole_sign_up(browser, tmp_path):  # noqa: F811
    today = settings().calendar.day_of(dt.datetime.now(dt.UTC))
    start = today + 10 * DAY
    with Site(tmp_path) as site:
        node = site.start().wait_until_ready()
        with visiting(
            browser, f"http://127.0.0.1:{node.port}", WIDTHS["desktop"], timezone_id=ZONE.key
        ) as page:

            def submit(button, outcome):
                form = page.locator("form", has=page.get_by_role("button", name=button))
                form.get_by_label("Your name").fill("Ann")
                form.get_by_role("button", name=button).click()
                expect(page.locator("main")).to_contain_text(outcome, timeout=120_000)
                look(page)

            follow(page, "Set up a garage")
            choose_file(page, "Export of absences", "open work.csv", export(today))
            page.get_by_role("button", name="Next").click()
            press(page, "These are right", "Who are the reserves?")
            choose_file(page, "Roster of reserves", "board.csv", ROSTER)
            see(page, "7 reserves")
            page.get_by_role("button", name="Next").click()
            page.get_by_label("Who gets which days off?").select_option("seniority")
            page.get_by_label("First day of a markup").fill(str(start))
            page.get_by_label("Weeks in a markup").fill("13")
            submit("Set up the garage", "North is set up")
            follow(page, "Go to its first markup")
            submit("Run now", "Draft 1")

            follow(page, "Sign-up")
            submit("Post these slots", "Posted slots")
            page.get_by_text("Change the numbers").click()
            look(page)
            for field in page.locator("[name=slots]").all():
                field.fill("1")
            submit("Post these numbers", "Draft 3")
            picker = page.get_by_role("combobox", name="Reserve").input_value()
            page.get_by_role("combobox", name="Picks").select_option("Tue-Wed")
            submit("Enter the pick", "Entered by Ann")
            follow(page, "See the markup")
            submit("Approve and publish", "Version 1, in force")
            page.get_by_text("Re-solve").click()
            submit("Draft it again", "Nobody’s days off change")

        held = node.get(f"/api/v1/markups/{start}?division=north").json()["assignment"]
        assert held[picker] == "Tue-Wed" and len(set(held.values())) == 7
