"""A dispatcher's tasks in Chromium, at two widths. An outside request or a console error fails a test."""

import re
import signal
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from extraboard.domain.wording import number
from extraboard.events.markups import MarkupPublished
from extraboard.events.records import DeliveryMade
from extraboard.events.scores import HorizonScored, OutlookUpdated
from extraboard.events.shapes import ShapeUpdated
from tests.services.console.agency import NAME, NAMES, TODAY, TUESDAY, sent_by_console
from tests.services.console.records.clerk import CHRISTMAS, EVE, UPLOADS
from tests.support.commands import extraboard, small_division
from tests.support.console import SECRETS, USERS, serving
from tests.support.garage import at
from tests.support.processes import Site
from tests.support.programs import launch, require, wait_until_up

WIDTHS = {"desktop": 1280, "phone": 375}
_PATIENCE_MS = 30_000
expect.set_options(timeout=_PATIENCE_MS)


@pytest.fixture(scope="module")  # no longer: Playwright keeps an event loop running in this thread
def browser():
    chromium = require("chromium", "install it, on Debian with `apt-get install chromium`")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])


@pytest.fixture(params=["desktop", pytest.param("phone", marks=pytest.mark.slow)])
def width(request):
    return WIDTHS[request.param]


@contextmanager
def visiting(browser, address, width, **options):
    address, faults = str(address).rstrip("/"), []

    def stay_here(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    with browser.new_context(
        base_url=address, viewport={"width": width, "height": 800}, **options
    ) as context:
        context.set_default_timeout(_PATIENCE_MS)
        context.route(lambda url: not url.startswith(f"{address}/"), stay_here)
        page = context.new_page()
        page.on("console", lambda said: said.type in ("error", "warning") and faults.append(said.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: (faults.append(f"dialog: {dialog.message}"), dialog.dismiss()))
        page.goto("/")
        yield page
    assert faults == []


@pytest.fixture
def page(browser, console, width):
    with visiting(browser, console.base_url, width) as opened:
        yield opened


def check_layout(page):
    page.wait_for_load_state()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url
    assert page.evaluate("[...document.images].every(image => image.naturalWidth)"), page.url


def follow(page, name, within="main"):
    with page.expect_navigation():
        page.locator(within).get_by_role("link", name=name).first.click()
    check_layout(page)


def open_tab(page, name):
    follow(page, name, ".division-bar")


def see(page, text):
    expect(page.locator("main")).to_contain_text(text)


def press(page, garage, button):
    """A button that asks something of the solver, which runs only when the test lets it."""
    page.get_by_role("button", name=button).click()
    see(page, "The solver is working on it")
    garage.settle()
    expect(page.locator("main")).not_to_contain_text("The solver is working on it")
    page.wait_for_selector("main h1, main h2")
    check_layout(page)


def open_panel(page, name):
    page.locator("summary", has_text=name).click()
    return page.locator("details[open]")


@pytest.mark.slow
def test_from_the_overview_to_an_alert_its_cause_and_one_day(page, agency):
    score = agency.last(HorizonScored)
    check_layout(page)
    see(page, "No, in 1 division")
    follow(page, "is above its band")
    expect(page.locator(".division-name")).to_contain_text(NAME)
    see(page, "The absences behind it")
    open_tab(page, "Monitoring")
    see(page, "No: above its band")
    see(page, re.compile(rf"Open work\s*\+{score.miss.open_work:.0f} h"))
    see(page, "Reported by the agency")
    see(page, "with hindsight")
    tuesday = next(day for day in agency.last(OutlookUpdated).days if day.date == TUESDAY)
    expect(page.locator(".outlook li", has_text="Tue 13")).to_contain_text(f"{tuesday.short} short")
    follow(page, "Thu, Jan 8")
    see(page, "Hour by hour")
    follow(page, "Next day")
    see(page, "Fri, Jan 9")


@pytest.mark.slow
def test_pin_swap_approve_print_and_export(page, agency):
    first = agency.last(MarkupPublished).assignment
    one, other = "R1", next(reserve for reserve in first if first[reserve] != first["R1"])
    page.goto("/markup?division=north")
    see(page, NAMES[0])
    form = open_panel(page, "Swap")
    form.locator("[name=reserve]").select_option(one)
    form.locator("[name=swap_with]").select_option(other)
    form.get_by_label("Your name").fill("Ann <Desk>")
    form.get_by_label("Reason").fill("<img src=x onerror=alert(1)>")
    press(page, agency, "Draft the swap")
    see(page, re.compile(r"Swap R1 and .*Ann <Desk>, Mon, Jan 12, \d\d:\d\d: <img src=x onerror=alert\(1\)>"))

    third = next(reserve for reserve in first if reserve not in (one, other))
    form = open_panel(page, "Pin")
    form.locator("[name=reserve]").select_option(third)
    form.locator("[name=pin]").select_option("Wed-Thu")
    press(page, agency, "Draft the pin")
    see(page, "Draft 2, not in force")
    assert agency.last(MarkupPublished).version == 1

    press(page, agency, "Approve and publish")
    see(page, "Version 2, in force from Jan 13")
    published = agency.last(MarkupPublished)
    assert published.approved_by == "Ann <Desk>"
    assert published.assignment.items() >= {one: first[other], other: first[one], third: "Wed-Thu"}.items()

    with page.expect_download() as download:
        page.get_by_role("link", name="Excel").click()
    assert download.value.suggested_filename == "markup-north-2026-01-04-version-2.xlsx"
    follow(page, "Version 1")
    follow(page, "Print")
    see(page, "To be replaced by version 2 from Jan 13")
    assert len(re.findall(rb"/Type /Page\b", page.pdf())) == 1


@pytest.mark.slow
def test_why_not_and_fairness(page):
    follow(page, NAME, ".divisions")
    open_tab(page, "Fairness")
    follow(page, "R7")
    see(page, "over 1 horizon")
    follow(page, "Why not")
    expect(page.locator(".explanation")).to_contain_text("R7")


def preview(page, file):
    page.locator("[name=file]").set_input_files(file)
    page.get_by_role("button", name="Preview").click()
    see(page, "accepted")
    check_layout(page)


def sign(page, button, reason=""):
    page.get_by_label("Your name").fill("Ann <Desk>")
    page.get_by_label("Reason").fill(reason)
    page.get_by_role("button", name=button).click()


def test_an_upload_is_previewed_before_it_is_sent(page, agency):
    page.goto("/upload?division=north")
    rows = f"start,end\n{TODAY} 06:00,{TODAY} 14:00\nsoon,later\n".encode()
    preview(page, {"name": "<b>.csv", "mimeType": "text/csv", "buffer": rows})
    see(page, "1 accepted, 1 rejected")
    sign(page, "Send 1 absence")
    expect(page.get_by_label("I have checked this")).to_be_focused()
    assert sent_by_console(agency) == []
    page.get_by_label("I have checked this").check()
    page.get_by_label("Reason").press("Enter")
    see(page, "Sent 1 absence from <b>.csv")
    assert agency.last(DeliveryMade).reported[0].start.date() == TODAY


@pytest.mark.slow
def test_a_sheet_is_uploaded_corrected_and_undone(browser, newcomer, width):
    def day_shows(hours):
        newcomer.settle()
        open_tab(page, "Records")
        follow(page, "Previous day")
        expect(page.locator("#total")).to_contain_text(f"{hours} absent hours")
        assert newcomer.last(ShapeUpdated, date=EVE).open_minutes == hours * 60

    newcomer.now = at(CHRISTMAS, 9)
    newcomer.configure()
    with (
        serving(newcomer.engine, lambda: newcomer.now) as console,
        visiting(browser, console.base_url, width) as page,
    ):
        page.goto(f"/absences?division=north&date={EVE}")
        see(page, "Hours unknown")
        follow(page, "Upload its absences")
        preview(page, UPLOADS / "dec24.xlsx")
        sign(page, "Send 6 absences")
        see(page, "Sent 6 absences")
        day_shows(58)

        follow(page, "Upload")
        preview(page, UPLOADS / "dec24-corrected.xlsx")
        expect(page.get_by_role("button", name="Send 8 absences")).to_be_disabled()
        page.get_by_label("It replaces dec24.xlsx").check()
        expect(page.locator(".hours tr", has_text="Dec 24")).to_contain_text(re.compile(r"58\s*64\s*\+6"))
        check_layout(page)
        sign(page, "Send 8 absences", "times were missing")
        see(page, "Sent 8 absences")
        day_shows(64)

        follow(page, "dec24-corrected.xlsx")
        follow(page, "Undo…")
        sign(page, "Undo it", "<i>it was another garage's")
        see(page, "Being applied")
        newcomer.settle()
        see(page, re.compile(r"Undo of dec24-corrected.xlsx.*Ann <Desk>.*<i>it was another", re.DOTALL))
        day_shows(58)


@pytest.mark.slow
def test_from_nothing_to_a_first_markup(browser, newcomer, width):
    with (
        serving(newcomer.engine, lambda: newcomer.now) as console,
        visiting(browser, console.base_url, width) as page,
    ):
        see(page, "No divisions yet")
        newcomer.configure().load(days=0)
        page.reload()
        follow(page, "North")
        for tab, words in (("Fairness", "No history"), ("Alerts", "No open"), ("Markup", "No markup")):
            open_tab(page, tab)
            see(page, words)
        page.get_by_label("Your name").fill("Ann")
        press(page, newcomer, "Run now")
        see(page, "no history to forecast from")
        form = open_panel(page, "Re-solve")
        form.get_by_label("Your name").fill("Ann")
        press(page, newcomer, "Draft it again")
        press(page, newcomer, "Approve and publish")
        see(page, "Version 1, in force from Jan 4")
        open_tab(page, "Monitoring")
        see(page, "The markup is not proven best")


@pytest.mark.slow
def test_a_viewer_signs_in_and_is_offered_no_change(browser, agency):
    viewer = {"username": "Vera", "password": SECRETS["viewer"]}
    with (
        serving(agency.engine, lambda: agency.now, users=USERS) as console,
        visiting(browser, console.base_url, WIDTHS["phone"], http_credentials=viewer) as page,
    ):
        expect(page.locator(".who")).to_contain_text("Vera · viewer")
        follow(page, NAME, ".divisions")
        open_tab(page, "Markup")
        assert page.locator("form").count() == 0
        for path in ("upload", "absences", "deliveries", "roster"):
            page.goto(f"/{path}?division=north")
            check_layout(page)
            assert page.locator("form[method=post], a[href^='/correct']").count() == 0


@pytest.mark.slow
def test_serve_shows_a_replay_until_it_is_interrupted(browser, tmp_path):
    state, log = tmp_path / "state", tmp_path / "serve.log"
    refused = extraboard("serve", "--data-dir", state)
    assert (refused.code, "holds no replay" in " ".join(refused.err.split())) == (2, True)
    replayed = extraboard("replay", small_division(tmp_path / "west"), "--data-dir", state, "--json").json
    server = launch([*Site.program, "serve", "--data-dir", state, "--port", 0], log)
    try:
        wait_until_up(server, log, lambda: "Ctrl-C" in log.read_text())
        with visiting(browser, re.search(r"http://\S+", log.read_text())[0], WIDTHS["desktop"]) as page:
            expect(page.locator(".who")).to_contain_text("Read-only replay")
            see(page, f"{number(replayed['markups'][-1]['realized']['uncovered_hours'])} h uncovered")
        server.send_signal(signal.SIGINT)
        assert server.wait(60) == 0
    finally:
        server.kill()
