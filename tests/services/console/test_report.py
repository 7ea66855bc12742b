"""The monthly report."""

import datetime as dt
import io

import pytest
from python_calamine import CalamineWorkbook

from extraboard.domain.calendar import DAY
from extraboard.events.divisions import DivisionConfigured
from extraboard.events.lineups import LineupChanged, LineupPublished
from extraboard.events.markups import MarkupPublished
from extraboard.events.scores import DayScored
from tests.services.console.agency import NAME, TODAY
from tests.services.console.records.clerk import words
from tests.support.garage import START, settings

CLOSED = [START + days * DAY for days in range((TODAY - START).days)]


def sheet(console, name, **query):
    """Its rows by their first cell, each by heading."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(console.get("/report.xlsx", params=query).content))
    _, _, headings, *rows = book.get_sheet_by_name(name).to_python()
    return {row[0]: dict(zip(headings, row, strict=True)) for row in rows}


def test_it_adds_up_the_lineups_of_the_closed_days(console, agency):
    said = sorted([*agency.said(LineupPublished), *agency.said(LineupChanged)], key=lambda each: each.version)
    lineups = {each.date: each for each in said if each.date in CLOSED}.values()
    work, lost = sum(each.open_hours for each in lineups), sum(each.uncovered_hours for each in lineups)
    row = sheet(console, "Divisions")[NAME]
    assert (row["Days counted"], row["Without a lineup"], len(lineups)) == (8, 0, 8)
    assert 0 < lost < work
    assert [row[f"{name} hours"] for name in ("Open", "Covered", "Uncovered")] == pytest.approx(
        [work, work - lost, lost]
    )
    assert row["Reported cancelled"] == 30
    expected = agency.last(MarkupPublished).expectation.days[:8]
    assert row["Uncovered hours, expected"] == pytest.approx(sum(day.uncovered.hours for day in expected))
    lines = agency.last(MarkupPublished).lines
    assert row["First choice"] == pytest.approx(sum(line.pattern == "Sat-Sun" for line in lines) / len(lines))
    page = words(console.get("/report"))
    assert f"Uncovered hours {lost:,.0f} " in page
    assert "its first 11 of 31 days" in page
    assert f"left out, and are not zero: {NAME} (3)" in page


def test_divisions_and_months_are_kept_apart_and_a_day_without_data_is_no_zero(console, agency):
    day = agency.last(DayScored, date=CLOSED[-1])
    for name in ("south", "west"):
        agency.send(
            DivisionConfigured(division=name, effective_from=START, settings=settings(name=f"={name}"))
        )
    agency.send(
        day.model_copy(update={"division": "south"}),
        day.model_copy(update={"division": "south", "date": dt.date(2025, 12, 5)}),
        day.model_copy(update={"division": "south", "date": START, "lineup": None, "uncovered_hours": None}),
        day.model_copy(update={"division": "west", "unknown": True}),
    )
    rows = sheet(console, "Divisions", month="2026-01")
    lost = {name: row["Uncovered hours"] for name, row in rows.items()}
    assert lost["=west"] == ""
    assert lost["=south"] == pytest.approx(day.uncovered_hours + day.realized.cancelled_hours)
    assert lost["All divisions"] == pytest.approx(lost["=south"] + lost[NAME])
    assert "1 of the 10 days counted had no lineup" in words(console.get("/report?month=2026-01"))
    summary = sheet(console, "Summary", month="2026-01")["Uncovered hours"]
    assert (summary["January 2026"], summary["December 2025"]) == (lost["All divisions"], day.uncovered_hours)
    assert "Report for December 2025" in words(console.get("/report"))


def test_a_month_without_data_says_so(console):
    assert "No day of this month has closed with data" in words(console.get("/report?month=2025-06"))
    assert sheet(console, "Summary", month="2025-06")["Uncovered hours"]["June 2025"] == ""


def test_a_bad_month_is_refused(console):
    for month in ("2026-13", "0001-01", "9999-12", "January"):
        reply = console.get("/report", params={"month": month})
        assert (reply.status_code, reply.json()["detail"][:6]) == (422, "month:")
