"""From an admin's set-up to a reserve's mail, in Chromium and through a real SMTP server."""

import datetime as dt

import pytest
from playwright.sync_api import expect

from extraboard.domain import wording
from extraboard.events.markups import MarkupPublished
from extraboard.runtime.database import open_folder
from extraboard.services.wiring import SERVICES
from tests.services.console.agency import BOARD, NAME, NAMES
from tests.services.console.people.test_people_browser import press, set_password
from tests.services.console.test_browser import WIDTHS, browser, check_layout, follow, see, visiting  # noqa: F401
from tests.support.console import serving
from tests.support.garage import Garage
from tests.support.mail import MAIL_PASSWORD, SmtpServer, text_of
from tests.support.people import PASSWORD, enrol, quick_hashes
from tests.support.programs import free_port, wait_for


@pytest.mark.slow
def test_a_reserve_ranks_gets_the_result_by_email_and_reads_it_on_a_phone(browser, tmp_path):  # noqa: F811
    engine, port = open_folder(tmp_path / "store", durable=False), free_port()
    garage = Garage(engine, *SERVICES).configure(BOARD, name=NAME, rules={"award": "seniority"}).load()
    key, public = enrol(garage, "Ann", ("admin",), kind="link"), f"http://127.0.0.1:{port}"
    with (
        quick_hashes(),
        SmtpServer() as smtp,
        serving(engine, lambda: garage.now, port=port, public_url=public) as console,
        visiting(browser, console.base_url, WIDTHS["desktop"]) as desk,
        visiting(browser, console.base_url, WIDTHS["phone"], is_mobile=True) as phone,
    ):
        desk.goto(f"/welcome?key={key}")
        set_password(desk)
        desk.goto("/people/invitations")
        press(desk, "Make 7 slips")
        slip = desk.locator(".slip code").first.inner_text()
        follow(desk, "Notices")
        for field, value in smtp.form.items():
            control = desk.locator(f"#mail [name={field}]")
            (control.select_option if field == "security" else control.fill)(str(value))
        press(desk, "Save the mail server")
        desk.get_by_label("Send a test to").fill("ann@example.org")
        press(desk, "Send a test")
        see(desk, "took the test")
        assert [mail["To"] for mail in smtp.take()] == ["ann@example.org"]
        see(desk, "0 of 7 reserves can get mail")
        follow(desk, NAME, "#addresses")
        lines = desk.get_by_label("A line for each reserve")
        lines.fill(lines.input_value().replace("\n", "r1@example.org\n", 1))
        press(desk, "Save the addresses")
        see(desk, "6 without an address")

        phone.goto(slip)
        set_password(phone)
        phone.locator(".ranking select").first.select_option("Tue-Wed")
        press(phone, "Save my wishes")
        garage.settle()
        garage.plan()
        garage.now += dt.timedelta(minutes=1)
        wait_for(lambda: smtp.received)

        (mail,) = smtp.take()
        text, days_off = text_of(mail), garage.last(MarkupPublished).days_off["R1"]
        assert mail["To"] == "r1@example.org" and "Pattern: Tue-Wed, your 1st choice" in text
        assert f"Days off: {'; '.join(map(wording.date, days_off))}\n" in text
        phone.goto(text.split()[-1])
        expect(phone.locator("h1")).to_have_text("Sign in")  # their session has run out since
        phone.get_by_label("Name").fill("R1")
        phone.get_by_label("Password").fill(PASSWORD)
        press(phone, "Sign in")
        expect(phone.locator("h1")).to_have_text(NAMES[0])
        expect(phone.locator(".horizon")).to_contain_text("Tue-Wed your 1st choice")

        desk.goto("/sign-in")
        desk.get_by_label("Name").fill("Ann")
        desk.get_by_label("Password").fill(PASSWORD)
        press(desk, "Sign in")
        with smtp.down():
            desk.goto("/people/addresses?division=north")
            lines.fill("R2\tr2@example.org")
            press(desk, "Save the addresses")
            wait_for(lambda: "was refused" in desk.request.get("/people/notices").text())
        for width in WIDTHS.values():
            desk.set_viewport_size({"width": width, "height": 800})
            for path in ("/", "/people/addresses?division=north", "/people/notices"):
                desk.goto(path)
                check_layout(desk)
        expect(desk.locator("#latest")).to_contain_text("r1@example.org")
        assert MAIL_PASSWORD not in desk.content()
        press(desk, "Try again now")
        assert wait_for(lambda: smtp.received)[0]["To"] == "r2@example.org"
    engine.dispose()
