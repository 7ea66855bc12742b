"""A restored store catches up. Here the topics are the lost store's outbox, so no broker is needed."""

import datetime as dt
import json
import shutil
from contextlib import contextmanager

import pytest
import sqlalchemy as sa

from extraboard.domain.calendar import DAY
from extraboard.events.absences import AbsenceRetracted
from extraboard.events.desk import DispatchRequested
from extraboard.events.divisions import RosterUpdated
from extraboard.events.lineups import LineupChanged, LineupPublished
from extraboard.events.markups import MarkupPublished
from extraboard.events.triggers import AmendmentRequested, DraftApproved, DraftDiscarded
from extraboard.live.backups.catching_up import CatchUp
from extraboard.planning.lineup import day as lineup_day
from extraboard.planning.lineup import reports
from extraboard.runtime import outbox, tables
from extraboard.runtime.database import open_folder
from extraboard.runtime.embedded import move_cursors
from extraboard.runtime.runner import Received
from extraboard.services.wiring import SERVICES
from tests.faults import published
from tests.services.console.agency import Resumed
from tests.support.garage import CUTOFF, DIVISION, START, Garage, absence, at, board

pytestmark = pytest.mark.slow
MONDAY = START + DAY
AMEND = {"division": DIVISION, "horizon_start": START, "author": "Dee"}


def said_after(engine, position=0):
    with engine.connect() as connection:
        return list(outbox.after(connection, position, 10**6)[0].values())


@pytest.fixture(scope="module")
def disaster(tmp_path_factory):
    """A backup before the first cutoff, and all that was said after it until the store was lost."""
    folder = tmp_path_factory.mktemp("lost")
    garage = Garage(open_folder(folder / "live", durable=False), *SERVICES).configure().load(days=14)
    with garage.engine.begin() as connection:
        connection.execute(tables.outbox.update().values(sent=True))
        position, backed_up_at = outbox.end(connection), garage.now
    garage.engine.dispose()
    shutil.copytree(folder / "live", folder / "backup")

    garage.plan().live_through(CUTOFF + DAY, START, each_day=8)
    garage.now = at(MONDAY, 4)
    garage.send(AmendmentRequested(**AMEND, swap=[("R1", "R7")], effective_from=START + 7 * DAY))
    garage.send(AmendmentRequested(**AMEND, swap=[("R4", "R5")], effective_from=START + 7 * DAY))
    garage.send(DraftApproved(**AMEND, draft=1))  # which carries draft 2 over, as 3
    garage.send(DraftApproved(**AMEND, draft=2))
    garage.send(DraftDiscarded(**AMEND, draft=3))
    garage.send(RosterUpdated(division=DIVISION, effective_from=MONDAY, reserves=board(8)))
    garage.send(absence("early", MONDAY, 9, 15, declared_at=garage.now - dt.timedelta(minutes=2)))
    garage.tick(at(MONDAY, 4.5))
    lineup = garage.last(LineupChanged, date=MONDAY)
    asked = {"division": DIVISION, "date": MONDAY, "author": "Dee", "based_on": lineup.version}
    garage.send(DispatchRequested(**asked, request="1", action="leave", job=lineup.jobs[0].id))
    garage.tick(at(MONDAY, 5))
    yield garage, folder / "backup", backed_up_at, said_after(garage.engine, position)
    garage.engine.dispose()


@contextmanager
def restored(disaster, folder, tail):
    """Once its services have gone on."""
    lost, backup, backed_up_at, _ = disaster
    garage = Resumed(open_folder(shutil.copytree(backup, folder / "store"), durable=False), *SERVICES)
    garage.now = lost.now
    records = [
        Received("tail", each.body, (), each.topic, dt.datetime.fromisoformat(json.loads(each.body)["time"]))
        for each in tail
    ]
    with garage.engine.begin() as connection:
        catch_up = CatchUp(connection, backed_up_at, lost.now)
        catch_up.live_through(records)
        move_cursors(connection, list(SERVICES), 0)
    assert catch_up.warnings == []
    garage.tick(garage.now)
    yield garage
    garage.engine.dispose()


def contradictions(garage, tail):
    said = (
        json.loads(each.body)
        for each in [*tail, *said_after(garage.engine)]
        if each.topic in published.TOPICS
    )
    with garage.engine.connect() as connection:
        return published.contradictions(list(said), connection)


def without_time(body):
    return json.dumps(json.loads(body) | {"time": None})


def rows(garage, table):
    with garage.engine.connect() as connection:
        return sorted(connection.execute(sa.text(f"SELECT * FROM {table}")).all())


def test_what_was_published_stays_and_nothing_is_decided_again(disaster, tmp_path):
    lost, *_, tail = disaster
    assert lost.last(MarkupPublished).version == 2
    with restored(disaster, tmp_path, tail) as garage:
        assert contradictions(garage, tail) == []
        solver = ("markups", "drafts", "horizons", "actions", "refusals", "jobs")
        for table in (*(f"solver_{name}" for name in solver), "console_closed_drafts", "lineups_hours"):
            assert rows(garage, table) == rows(lost, table), table
        assert [row[:7] for row in rows(garage, "console_alerts")] == [
            row[:7] for row in rows(lost, "console_alerts")
        ]
        assert len(rows(garage, "ingest_revisions")) == len(rows(lost, "ingest_revisions"))
        again = {each.body for each in said_after(garage.engine) if each.topic in ("markups", "lineups")}
        assert set(map(without_time, again)) <= {without_time(each.body) for each in tail}

        garage.send(AmendmentRequested(**AMEND, swap=[("R2", "R3")], effective_from=START + 7 * DAY))
        garage.send(DraftApproved(**AMEND, draft=4))
        garage.send(AbsenceRetracted(division=DIVISION, id="early", declared_at=garage.now))
        garage.live_through(MONDAY, MONDAY)
        assert garage.last(MarkupPublished).version == 3
        assert contradictions(garage, tail) == []


def test_a_lineup_stands_even_if_it_would_now_be_made_otherwise(disaster, tmp_path, monkeypatch):
    lost, *_, tail = disaster

    def all_at_noon(lineup, board, expected):
        for reserve, limits in board.items():
            lineup.shifts.append(
                reports.on_report(lineup, lineup_day.Shift(reserve, lineup.opens + 540, limits))
            )

    monkeypatch.setattr(lineup_day, "post_optimized", all_at_noon)
    with restored(disaster, tmp_path, tail) as garage:
        garage.send(absence("late", MONDAY, 20, 21, declared_at=garage.now))
        garage.tick(at(MONDAY, 5.2))
        before, after = lost.last(LineupChanged, date=MONDAY), garage.last(LineupChanged, date=MONDAY)
        assert after.version > before.version and after.open_hours == before.open_hours + 1
        assert {line.reserve: line.report for line in after.shifts} == {
            line.reserve: line.report for line in before.shifts
        }
        assert [gap.absence for gap in after.uncovered if gap.rule == "left"] == ["early"]
        assert garage.said(LineupPublished) == []
        assert contradictions(garage, tail) == []


@pytest.mark.parametrize("stopped", ["markup-solver", "lineups", "evaluator"])
def test_what_a_service_had_not_yet_answered_is_answered(disaster, tmp_path, stopped):
    """It stopped when the amendment was asked for. What follows from its later words is left out too."""
    lost, *_, tail = disaster
    stop = next(at for at, each in enumerate(tail) if each.type == AmendmentRequested.event_type())
    silent = list(SERVICES)[list(SERVICES).index(stopped) : list(SERVICES).index("clock")]
    sources = {f"/extraboard/{name}" for name in silent}
    tail = tail[:stop] + [each for each in tail[stop:] if json.loads(each.body)["source"] not in sources]
    with restored(disaster, tmp_path, tail) as garage:
        assert contradictions(garage, tail) == []
        assert len(rows(garage, "solver_markups")) == 2
        with garage.engine.connect() as connection:
            monday = published.latest_lineups(connection)[DIVISION, str(MONDAY)]
        assert monday["open_hours"] == lost.last(LineupChanged, date=MONDAY).open_hours
