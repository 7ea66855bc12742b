"""An admin at a desk and a reserve on a phone, in Chromium."""

import pytest
from playwright.sync_api import expect

from extraboard.events.rankings import ChoicesRanked
from tests.services.console.agency import NAME, NAMES, TODAY
from tests.services.console.test_browser import WIDTHS, browser, check_layout, follow, see, visiting  # noqa: F401
from tests.support.garage import at
from tests.support.people import PASSWORD, quick_hashes


def press(page, button):
    with page.expect_navigation():
        page.get_by_role("button", name=button).first.click()
    check_layout(page)


def set_password(page):
    page.get_by_label("New password").fill(PASSWORD)
    page.get_by_label("The same again").fill(PASSWORD)
    press(page, "Set it and sign in")


@pytest.mark.slow
def test_from_the_first_account_to_a_reserves_ranking(browser, console, agency):  # noqa: F811
    agency.tick(at(TODAY, 17))
    with (
        quick_hashes(),
        visiting(browser, console.base_url, WIDTHS["desktop"]) as desk,
        visiting(browser, console.base_url, WIDTHS["phone"]) as phone,
    ):
        phone.goto("/sign-in")  # away from the overview, which it is about to lose
        follow(desk, "People", ".top")
        desk.get_by_label("Your name").fill("Ann Ito")
        press(desk, "Go on to the password")
        set_password(desk)
        follow(desk, "People", ".top")
        follow(desk, "Invitations")
        press(desk, "Make 7 slips")

        phone.goto(desk.locator(".slip code").first.inner_text())
        set_password(phone)
        expect(phone.locator("h1")).to_have_text(NAMES[0])
        see(phone, NAME)
        expect(phone.locator("#tomorrow")).to_contain_text("Report at")
        places = phone.locator(".ranking select")
        first, second = places.nth(0).input_value(), places.nth(1).input_value()
        places.nth(0).select_option(second)
        expect(phone.locator(".deadline")).to_be_in_viewport()
        press(phone, "Save my wishes")
        expect(phone.get_by_role("status")).to_be_in_viewport()
        agency.settle()
        assert agency.last(ChoicesRanked).choices[:2] == (second, first)
        press(phone, "Get my address")
        assert "BEGIN:VEVENT" in phone.request.get(phone.locator("#secret").inner_text()).text()
        follow(phone, "Back to my page")

        desk.goto("/roster/wishes?division=north")
        expect(desk.locator("#ranked li").first).to_contain_text(f"{second}, {first}")
        desk.set_viewport_size({"width": WIDTHS["phone"], "height": 800})
        for path in ("/roster/wishes?division=north", "/people", "/people/audit", "/account"):
            desk.goto(path)
            check_layout(desk)

        for path in ("/", "/desk?division=north"):
            desk.context.new_page().goto(path)
        press(desk, "Sign out")
        for tab in desk.context.pages:
            expect(tab.locator("h1")).to_have_text("Sign in")

        press(phone, "Sign out")
        phone.go_back()  # as the next person at a shared computer might
        expect(phone.locator("h1")).to_have_text("Sign in")
        phone.get_by_label("Name").fill("r1 ")
        phone.get_by_label("Password").fill(PASSWORD)
        press(phone, "Sign in")
        expect(places.nth(0)).to_have_value(second)
