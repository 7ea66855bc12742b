"""Monitoring in Chromium."""

import datetime as dt
import time

import pytest
from playwright.sync_api import expect

from tests.releases.folders import stamp, write
from tests.releases.installation import noon
from tests.releases.today import Today
from tests.services.console.agency import TUESDAY
from tests.services.console.test_browser import WIDTHS, browser, check_layout, follow, see, visiting  # noqa: F401
from tests.services.console.test_webhook import receiver  # noqa: F401

pytestmark = pytest.mark.slow
SETTINGS = """
name = "North"
timezone = "America/Los_Angeles"
first_horizon = 2026-01-04
forecast = { totals = 3, shapes = 2 }
lineup = { method = "none" }

[[sources]]
folder = "incoming"
shrink_limit = 1
"""
HEADER = "id,employee,start,end"
USUAL = [f"{day},E{day},2026-01-{day:02} 06:00,2026-01-{day:02} 14:00" for day in range(1, 10)]
SICK = [f"s{n},S{n},2026-01-09 06:00,2026-01-09 14:00" for n in range(30)]


def test_from_a_dropped_file_to_an_alert_to_the_webhook(browser, receiver, tmp_path):  # noqa: F811
    north = tmp_path / "north"
    write(north / "division.toml", SETTINGS)
    write(north / "reserves.csv", "id", *(f"R{n}" for n in range(7)))

    def drop(name, *lines):
        write(path := north / "incoming" / name, *lines)
        stamp(path, dt.datetime.fromtimestamp(time.time() + site.shift, dt.UTC))
        return path

    def told(change, kind):
        notices = (each["data"] for each in receiver.got if each["type"] == f"extraboard.alert.{change}.v1")
        return next((each for each in notices if each["kind"] == kind), None)

    with Today(tmp_path, webhook_url=receiver.url, grace_seconds=1) as site:
        site.travel(noon(8))
        drop("usual.csv", HEADER, *USUAL)
        site.run("--follow", "north")
        site.wait_for(lambda: site.http.get("/api/v1/absences?division=north&date=2026-01-08").is_success)
        site.catch_up()
        site.submit("/markup/run", division="north", horizon="2026-01-04", author="Ann")
        with visiting(browser, site.http.base_url, WIDTHS["desktop"]) as page:
            see(page, "Yes, through Wed, Jan 14")  # the page is never reloaded: it keeps up by itself
            drop("sick.csv", HEADER, *USUAL, *SICK)
            see(page, "Fri, Jan 9: a day ahead is short")
            site.wait_for(lambda: told("raised", "day_short"))
            assert told("raised", "day_short")["day"] == "2026-01-09"

            follow(page, "a day ahead is short")
            see(page, "31 absences of regular operators")
            follow(page, "Acknowledge it")
            alert = page.locator(".alert", has_text="A day ahead is short")
            alert.get_by_text("Acknowledge").click()
            alert.get_by_label("Note").fill("A payroll test run")
            alert.get_by_label("Your name").fill("Ann")
            alert.get_by_role("button").click()
            expect(alert).to_contain_text("In hand")
            drop("mended.csv", HEADER, *USUAL)
            expect(alert).to_have_count(0)
            site.wait_for(lambda: told("cleared", "day_short"))

            follow(page, "Overview", "header.top")
            refused = drop("refused.csv", "id,employee,wen,til", *USUAL)
            see(page, "The absence feed has a problem")
            expect(page.locator(".answer .headline").first).to_have_text("Unknown")
            refused.unlink()
            site.wait_for(lambda: told("cleared", "feed_problem"))
            expect(page.locator("main")).not_to_contain_text("The absence feed has a problem")


def test_a_phone_with_large_text_shows_every_tab_and_scrolls_only_down(browser, console):  # noqa: F811
    with visiting(browser, console.base_url, WIDTHS["phone"]) as page:
        page.context.new_cdp_session(page).send("Page.setFontSizes", {"fontSizes": {"standard": 24}})
        for path in ("/", "/monitor", "/day", "/alerts", "/report"):
            page.goto(f"{path}?division=north&date={TUESDAY}")
            check_layout(page)
            assert page.evaluate("parseFloat(getComputedStyle(document.body).fontSize)") > 20
            for tab in page.locator("body > :not(main) nav a").all():
                box = tab.bounding_box()
                assert 0 <= box["x"] < box["x"] + box["width"] <= WIDTHS["phone"], (path, tab.inner_text())
