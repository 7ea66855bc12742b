"""A dispatcher's whole day in Chromium, on a clock that the tests move."""

import threading
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from extraboard.events.desk import DispatchAnswered
from extraboard.events.scores import DayScored
from tests.services.console.desk_support import EVE, MONDAY, hear_from_feed, staffed, submit
from tests.services.console.test_browser import WIDTHS, browser, check_layout, visiting  # noqa: F401
from tests.support.console import serving
from tests.support.garage import START, ZONE, absence, at

_MOST_TABS = 120


class Hands:
    """With a pointer."""

    def __init__(self, page):
        self.page = page

    def press(self, target):
        target.click()

    def fill(self, target, text):
        target.fill(text)

    def button(self, name):
        self.press(self.page.locator("#desk").get_by_role("button", name=name, exact=True).first)

    def type_in(self, label, text):
        self.fill(self.page.get_by_label(label, exact=True), text)

    def unfold(self, words, within="#side"):
        self.press(self.page.locator(f"{within} summary", has_text=words))

    def open_reserve(self, reserve, date=START):
        self.press(self.page.locator(f"#row-{date}{reserve} .who-is a"))
        expect(self.page.locator(f"#title-{date}{reserve}")).to_be_focused()

    def take_call(self, run, start, end):
        for label, text in (("Run", run), ("From", start), ("To", end)):
            self.type_in(label, text)
        self.button("Take the call")

    def told(self, words):
        expect(self.page.locator("#outcome")).to_contain_text(words)
        check_layout(self.page)


class Keys(Hands):
    """By keyboard alone."""

    def reach(self, target):
        for _ in range(_MOST_TABS):
            here = target.evaluate(
                "it => it === document.activeElement ? 0 : it.compareDocumentPosition(document.activeElement)"
            )
            if not here:
                return
            self.page.keyboard.press("Shift+Tab" if here & 4 else "Tab")  # 4: the focus comes after it
        pytest.fail(f"Tab does not reach {target}")

    def press(self, target):
        self.reach(target)
        self.page.keyboard.press("Enter")

    def fill(self, target, text):
        self.reach(target)
        self.page.keyboard.type(text)

    def take_call(self, run, start, end):
        self.page.keyboard.press("Escape")
        for key in ("/", *run, "Tab", *start, "Tab", *end, "Enter"):
            self.page.keyboard.press(key)


@contextmanager
def delivering(garage):
    """The services answer by themselves, as they do when live. Hold the lock to move the clock."""
    lock, stop = threading.Lock(), threading.Event()

    def deliver():
        while not stop.wait(0.05):
            with lock:
                garage.bus.drain(garage.now)

    (thread := threading.Thread(target=deliver)).start()
    try:
        yield lock
    finally:
        stop.set()
        thread.join()


def day_of(page, date):
    return page.locator(f"#day-{date}")


@pytest.mark.parametrize(
    ("width", "using"),
    [
        ("desktop", Hands),
        pytest.param("phone", Hands, marks=pytest.mark.slow),
        pytest.param("desktop", Keys, marks=pytest.mark.slow),
    ],
)
@pytest.mark.slow
def test_a_whole_day(browser, newcomer, width, using):  # noqa: F811
    garage = staffed(newcomer, lineup={"require_approval": True})
    garage.tick(at(EVE, 15))
    with (
        serving(garage.engine, lambda: garage.now) as console,
        visiting(browser, console.base_url, WIDTHS[width]) as page,
        delivering(garage) as lock,
    ):

        def pass_time(until):
            with lock:
                garage.tick(until)
                hear_from_feed(garage)
            expect(page.locator(".division-name")).to_contain_text(f"{until.astimezone(ZONE):%-d, %H:%M}")

        page.goto("/desk?division=north")
        ana, sunday = using(page), day_of(page, START)
        expect(sunday).to_contain_text("No lineup yet")
        ana.type_in("Your name", "Ana")
        pass_time(at(EVE, 16))
        expect(sunday).to_contain_text("Covered, but not posted")
        for reserve, hour in (("R1", "6"), ("R2", "6"), ("R3", "14"), ("R4", "14")):
            there = submit(console, "report", "Ben", reserve=reserve, start=hour, based_on=99)
            assert there.status_code == 303
        expect(sunday.locator(f"#log-{START}")).to_contain_text("Moved R4")
        ana.button("Approve and post")
        ana.told("Approved and posted the lineup.")
        expect(sunday.locator("header .good")).to_have_text("All known work is covered")

        pass_time(at(START, 7))
        ana.take_call("12", "8", "1230")
        accept = page.locator(".taker.first button")
        expect(accept).to_be_focused()
        expect(page.locator(".taker.first")).to_contain_text("4.5 h of work, no overtime")
        ana.press(accept)
        ana.told("Gave run 12 (08:00–12:30) to R")

        ana.take_call("34", "15", "19")
        expect(page.locator(".chosen .broken").first).to_contain_text("duties.max_span_hours")
        ana.type_in("Reason to override for R1", "Knows the")
        with lock:
            garage.send(absence("feed", START, 20, 22, run="56", declared_at=garage.now))
        expect(page.locator("#to-decide")).to_contain_text("Run 56")
        page.keyboard.type(" route")
        expect(page.get_by_label("Reason to override for R1")).to_have_value("Knows the route")
        ana.button("Override for R1")
        ana.told("Gave run 34 (15:00–19:00) to R1")
        expect(sunday.locator("header .warn")).to_contain_text("1 rule broken")

        ana.open_reserve("R4")
        ana.button("Called in sick")
        expect(sunday).to_contain_text("Absent: R4")
        ana.press(page.locator("#to-decide").get_by_role("link", name="Run 56"))
        expect(page.locator(".chosen h2")).to_contain_text("Run 56")
        if not page.get_by_label("Why nobody").is_visible():
            ana.unfold("Someone else")
        ana.button("Leave it uncovered")
        expect(sunday.locator("header .bad")).to_have_text("2 h uncovered ahead")

        pass_time(at(START, 19.5))
        ana.open_reserve("R1")
        ana.type_in("Signed off", "1910")
        ana.button("Sign off")
        ana.told("Signed R1 off at 19:10.")

        pass_time(at(MONDAY, 3))
        expect(day_of(page, MONDAY).locator("h2")).to_contain_text("Today")
        ana.press(page.get_by_role("link", name="The day before"))
        expect(sunday.locator("header .warn")).to_have_text("2 h went uncovered")
        ana.unfold("Log", f"#day-{START}")
        expect(sunday.get_by_text("“Knows the route”")).to_be_visible()
        check_layout(page)
        page.goto(sunday.get_by_role("link", name="Print").get_attribute("href"))
        expect(page.locator("h1")).to_have_text("North: lineup for Sunday, Jan 4, 2026")
    assert garage.last(DayScored, date=START).uncovered_hours == 2
    assert all(answer.done for answer in garage.said(DispatchAnswered))
