"""Uploads in, and spreadsheets out."""

import csv
import io
import re
import zipfile

from python_calamine import CalamineWorkbook

from extraboard.events.divisions import RosterUpdated
from extraboard.events.markups import MarkupPublished
from extraboard.events.records import DeliveryMade
from extraboard.events.scores import DayScored
from tests.services.console.agency import HERE, NAMES, TODAY, sent_by_console

ABSENCES = f"""employee,start,end,diagnosis
E1,{TODAY} 06:00,{TODAY} 14:00,influenza
E2,<i>soon</i>,{TODAY} 14:00,influenza
""".encode()


def upload(console, content, kind="absences", **fields):
    return console.post("/upload", data=HERE | {"kind": kind} | fields, files={"file": ("a.csv", content)})


def fingerprint(preview):
    return re.search(r'name="confirm" value="(\w+)"', preview.text)[1]


def test_a_preview_shows_what_was_read_and_rejected_and_sends_nothing(console, agency):
    page = upload(console, ABSENCES).text
    assert "Send 1 absence<" in page
    assert re.search(r"<td>3</td>.*&lt;i&gt;soon", page)
    assert "influenza" not in page
    assert sent_by_console(agency) == []


def test_a_confirmed_file_is_sent_and_sending_it_again_changes_nothing(console, agency):
    confirm = fingerprint(upload(console, ABSENCES))
    for _ in range(2):
        assert "Sent 1 absence" in upload(console, ABSENCES, confirm=confirm).text
        agency.tick(agency.now.replace(minute=agency.now.minute + 1))
        assert agency.last(DayScored, date=TODAY).realized.open_hours == 8
    assert "influenza" not in "".join(sent_by_console(agency))


def test_only_what_was_previewed_can_be_sent(console, agency):
    confirm = fingerprint(upload(console, ABSENCES))
    assert upload(console, ABSENCES + b"\n", confirm=confirm).status_code == 422
    assert upload(console, ABSENCES, confirm=confirm, date_order="day-first").status_code == 422
    assert sent_by_console(agency) == []


def test_the_dispatcher_can_say_how_dates_are_written(console, agency):
    content = b"start,end\n02/01/2026 06:00,02/01/2026 14:00\n"
    for order, date in (("day-first", "2026-01-02"), ("month-first", "2026-02-01")):
        confirm = fingerprint(upload(console, content, date_order=order))
        upload(console, content, date_order=order, confirm=confirm)
        assert str(agency.last(DeliveryMade).reported[0].start.date()) == date


def test_a_roster_says_who_joins_and_leaves(console, agency):
    content = b"id,name\nR1,Ann\nR8,Bo\n"
    preview = upload(console, content, "reserves")
    assert "Reserves who leave the board: R2, R3, R4, R5, R6, R7." in preview.text
    assert "New</span><span><b>R8</b> Bo" in preview.text
    upload(console, content, "reserves", confirm=fingerprint(preview))
    assert [reserve.id for reserve in agency.last(RosterUpdated).reserves] == ["R1", "R8"]


def test_a_file_that_cannot_be_used_offers_nothing_to_send(console):
    for content in (b"PK\x03\x04broken", b"color,size\nred,4\n"):
        reply = upload(console, content)
        assert (reply.status_code, reply.json()["detail"][:5]) == (422, "a.csv")
    for content in (b"", b"\x00\x01\x02", b"start,end\nsoon,later\n"):
        page = upload(console, content).text
        assert "No row can be used" in page
        assert 'name="confirm"' not in page


def test_the_csv_is_the_markup_and_no_name_in_it_is_a_formula(console, agency):
    reply = console.get("/markup.csv", params=HERE)
    assert (
        reply.headers["Content-Disposition"] == 'attachment; filename="markup-north-2026-01-04-version-1.csv"'
    )
    rows = list(csv.DictReader(io.StringIO(reply.content.decode("utf-8-sig"))))
    markup = agency.last(MarkupPublished)
    assert {row["id"]: row["pattern"] for row in rows} == markup.assignment
    assert [row["2026-01-04"] == "Off" for row in rows] == ["Sun" in row["pattern"] for row in rows]
    assert [row["name"] for row in rows] == [f"'{name}" if name[:1] in ("=", "@") else name for name in NAMES]


def test_the_workbook_keeps_every_name_as_text(console, agency):
    content = console.get("/markup.xlsx", params=HERE).content
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    rows = book.get_sheet_by_name("Markup").to_python()[4:]
    assert tuple(row[1] for row in rows) == NAMES
    assert {row[0]: row[3] for row in rows} == agency.last(MarkupPublished).assignment
    assert len(book.get_sheet_by_name("Days").to_python()) == 1 + 14
    assert not re.search(
        b"<f>|hyperlink", zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml")
    )
