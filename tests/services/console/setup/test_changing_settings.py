"""Settings in the console: review, history, two admins at once, a followed folder, and the download."""

import datetime as dt
from concurrent.futures import ThreadPoolExecutor

import pytest

from extraboard.events.divisions import DivisionConfigured
from extraboard.events.mappings import MappingUpdated
from extraboard.feeds.division import load_division
from extraboard.runtime import followed
from extraboard.runtime.database import reading
from extraboard.runtime.service import Store
from extraboard.services.clock.service import SETTINGS
from tests.services.console.setup.exports import Forms
from tests.support.console import serving
from tests.support.garage import DIVISION, START, Garage, at, settings

HERE = {"division": DIVISION}
RICH = {
    "name": 'Nord "Süd"\xa0\\ \x7f</textarea> 🚌',
    "day_starts": "04:30",
    "holidays": ["2026-12-25"],
    "kinds": {"part time": {"guarantee_hours": 4, "slots": {"Sat-Sun": {"most": 2}}}, "plain": {}},
    "service": [{"country": "US", "except": ["Columbus Day"]}, {"from": "2027-01-03", "scale": 1.08}],
    "rules": {"holiday_reserves": {"2026-12-25": ["R1"], "2026-12-26": 3}, "require_approval": True},
    "duties": {"pause_hours": []},
    "reserve_absence": {"rate": 0.00001},
}


@pytest.fixture
def garage(engine):
    return Garage(engine, "console", "clock").configure()


@pytest.fixture
def client(garage):
    with serving(garage.engine, lambda: garage.now) as client:
        yield client


def opened(client, field="name"):
    return Forms(client.get("/settings", params=HERE).text).having(field)


def save(client, review):
    return client.post("/settings", data=Forms(review.text).having("confirm") | {"author": "Ann"})


def change(client, garage, answers, field="name"):
    review = client.post("/settings", data=opened(client, field) | answers)
    assert save(client, review).status_code == 303
    garage.settle()
    return review.text


def in_the_clock(garage):
    with reading(garage.engine) as connection:
        return SETTINGS.all(Store(connection, DIVISION, garage.now))[-1].settings


def downloaded(client, folder):
    (folder / "division.toml").write_bytes(client.get("/settings/division.toml", params=HERE).content)
    return load_division(folder)


def test_a_change_is_reviewed_saved_once_and_can_be_taken_back(client, garage):
    review = client.post("/settings", data=opened(client) | {"lineup.min_rest_hours": "10"})
    assert "<del>8</del> → <b>10</b>" in review.text and len(garage.said(DivisionConfigured)) == 1
    assert [save(client, review).status_code for _ in range(2)] == [303, 303]
    garage.settle()
    assert len(garage.said(DivisionConfigured)) == 2
    assert in_the_clock(garage) == settings(lineup={"min_rest_hours": 10})
    history = client.get("/settings", params=HERE).text.partition('id="history"')[2]
    assert "Ann" in history and "<del>8</del> → <b>10</b>" in history
    change(client, garage, {}, "restore")
    assert in_the_clock(garage) == settings()


def test_two_admins_at_once_lose_neither_change(client, garage):
    with (
        serving(garage.engine, lambda: garage.now - dt.timedelta(minutes=1)) as other,
        ThreadPoolExecutor() as pool,
    ):
        consoles, form = (client, other), opened(client)
        wishes = ({"lineup.min_rest_hours": "10"}, {"name": "Uptown"})
        reviews = [
            each.post("/settings", data=form | wish) for each, wish in zip(consoles, wishes, strict=True)
        ]
        won, lost = sorted(pool.map(save, consoles, reviews), key=lambda reply: -reply.status_code)
        assert won.status_code == 303 and "while you were editing, so nothing was saved" in lost.text
        assert save(other, lost).status_code == 303
    garage.settle()
    assert in_the_clock(garage) == settings(name="Uptown", lineup={"min_rest_hours": 10})


def test_a_new_cycle_starts_at_the_date_that_the_review_states(client, garage, tmp_path):
    garage.now = at(START, 12)
    assert "The calendar changes on Sun, Jan 18" in change(client, garage, {"first_horizon": "2026-01-26"})
    change(client, garage, {"name": "Uptown"})
    assert opened(client)["first_horizon"] == "2026-01-26"
    calendars = in_the_clock(garage).calendars
    assert (calendars[-1].since, calendars[-1].first_horizon) == (dt.date(2026, 1, 18), dt.date(2026, 1, 26))
    assert "The calendar changes on Sun, Jan 18" in client.get("/settings", params=HERE).text
    garage.send(
        DivisionConfigured(**HERE, effective_from=START, settings=downloaded(client, tmp_path).settings)
    )
    assert in_the_clock(garage).calendars == calendars
    assert "The calendar changes" not in change(client, garage, {"first_horizon": str(START)})
    assert in_the_clock(garage).calendar.next_horizon(dt.date(2026, 1, 18)) == dt.date(2026, 2, 1)


def test_the_download_and_both_forms_read_back_to_the_same_settings(client, garage, tmp_path):
    garage.configure(**RICH)
    tables = {"absences": {"only": {"Op. garage": ["N"]}}, "schedule": {"default_shift": ["06:00-14:00"]}}
    garage.send(MappingUpdated(**HERE, tables=tables))
    division = downloaded(client, tmp_path)
    assert (division.id, division.settings) == (DIVISION, settings(**RICH))
    assert division.feeds.model_dump(mode="json", exclude_defaults=True) == tables
    for field in ("name", "text"):
        assert "Nothing would change" in client.post("/settings", data=opened(client, field)).text


def test_a_change_of_columns_keeps_the_schedule(client, garage):
    garage.send(*(MappingUpdated(**HERE, tods=text, part=n, parts=2) for n, text in ((1, "ab"), (2, "cd"))))
    text = opened(client, "text")["text"] + '[absences]\ncolumns = { start = "On" }'
    change(client, garage, {"text": text}, "text")
    tables = {"absences": {"columns": {"start": "On"}}}
    assert [(each.tods, each.tables) for each in garage.said(MappingUpdated)[2:]] == [
        ("ab", tables),
        ("cd", tables),
    ]
    assert "absences.columns" in client.get("/settings", params=HERE).text.partition('id="history"')[2]


def test_a_fault_is_named_and_what_was_typed_stays(client, garage):
    form = opened(client, "text")
    for more, words in {
        "[costs]\nhuor = 2": "costs.huor: is not a known name",
        "[costs": "ivision.toml",
        '[absences]\nfile = "export.csv"': "only a division&#39;s folder",
        '[[sources]]\nfolder = "inbox"': "only a division&#39;s folder",
    }.items():
        reply = client.post("/settings", data=form | {"text": form["text"] + more})
        assert reply.status_code == 422 and words.lower() in reply.text.lower()
        assert Forms(reply.text).having("text")["text"].endswith(more)
    reply = client.post("/settings", data=opened(client) | {"horizon_weeks": "99"})
    assert "“Weeks in a markup”" in reply.text and Forms(reply.text).having("name")["horizon_weeks"] == "99"
    assert len(garage.said(DivisionConfigured)) == 1


def test_a_followed_folder_rules(client, garage):
    review = client.post("/settings", data=opened(client) | {"name": "Uptown"})
    with garage.engine.begin() as connection:
        followed.note_read(Store(connection, DIVISION, garage.now), [])
    page = client.get("/settings", params=HERE).text
    assert "the folder rules" in page and "<form" not in page and "waits discard" not in page
    assert save(client, review).status_code == 409 and len(garage.said(DivisionConfigured)) == 1
    garage.now += dt.timedelta(hours=1)
    assert f"waits discard {followed.wait_id(DIVISION)}" in client.get("/settings", params=HERE).text
