"""Late news, corrections and undoing: the calls are played again, around what people have acted on."""

from dataclasses import replace
from random import Random

import pytest

from extraboard.planning.lineup.handing_out import witness
from extraboard.planning.lineup.times import posting_minute
from tests.support.lineup.audit import at, faults
from tests.support.lineup.depot import sheet
from tests.support.lineup.random_depots import random_depot

SEEDS = [*range(12), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(12, 36))]


def mistaken(depot, seed):
    """Some rows are missing, some have other times, and some were declared at another time."""
    chance, changed, rows = Random(seed), {absence for _, absence, _ in depot.changes}, []
    for row in depot.rows:
        start, end, declared, *_ = row.piece
        wrong = [None, {"end": start + (end - start) // 2}, {"declared": declared - 7200}]
        if (fault := chance.choice(wrong + [{}] * 6) if row.absence not in changed else {}) is not None:
            rows.append(row._replace(piece=row.piece._replace(**fault)))
    return replace(depot, rows=rows)


def posted(depot):
    dispatch, date = depot.dispatch(), depot.dates[0]
    return dispatch, dispatch.post(date, posting_minute(depot.settings, date)).posted_at


def learn(dispatch, depot, now):
    dispatch.facts = depot.facts()
    dispatch.rewind(depot.dates[0])
    dispatch.advance(now)


def finished(dispatch, date):
    dispatch.advance(dispatch.days[date].posted_at + 100 * 60)
    return sheet(dispatch, dispatch.days[date])


def pair(seed, days=1):
    """The truth and what was thought, either of which may have rows that the other lacks."""
    depot = random_depot(seed, days)
    return (depot, mistaken(depot, seed))[:: Random(seed).choice([1, -1])]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_late_correction_gives_the_lineup_of_one_made_at_once(seed):
    right, wrong = pair(seed)
    (early, due), (late, _), date = posted(wrong), posted(wrong), right.dates[0]
    early.facts = right.facts()
    early.update(date, due)
    late.advance(now := due + Random(seed).randrange(12 * 60, 40 * 60))
    learn(late, right, now)
    assert finished(late, date) == finished(early, date)
    assert faults(right, None, {date: finished(late, date)}) == []


@pytest.mark.parametrize("seed", SEEDS)
def test_a_mistake_that_is_undone_leaves_no_trace(seed):
    right, wrong = pair(seed)
    (dispatch, due), date = posted(right), right.dates[0]
    learn(dispatch, wrong, now := due + Random(seed).randrange(12 * 60, 40 * 60))
    learn(dispatch, right, now)
    assert finished(dispatch, date) == right.play()[1][date]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_day_played_again_after_the_next_is_posted_respects_it(seed):
    right, wrong = pair(seed, days=2)
    (dispatch, _), (today, tomorrow) = posted(right), right.dates
    dispatch.advance(due := posting_minute(right.settings, tomorrow))
    dispatch.post(tomorrow, due)
    before = sheet(dispatch, dispatch.days[today])

    learn(dispatch, replace(wrong, dates=[today]), due)
    reports = {line.reserve: at(line.report) for line in sheet(dispatch, dispatch.days[tomorrow]).shifts}
    for line in sheet(dispatch, dispatch.days[today]).shifts:
        if line.work and not line.call_in and line.reserve in reports:
            assert at(line.release) + 60 * right.settings.lineup.min_rest_hours <= reports[line.reserve] or (
                reports[line.reserve] == dispatch.days[tomorrow].lineup.closes - 1
            )

    learn(dispatch, right, due)
    assert sheet(dispatch, dispatch.days[today]).shifts == before.shifts


def watch(dispatch, date, since, until):
    for now in (*range(since, until, 10), until):
        dispatch.advance(now)
        day = dispatch.days[date]
        witness(day.lineup, now, at_once=day.method == "rotation")


@pytest.mark.parametrize("seed", SEEDS)
def test_work_that_was_seen_to_begin_stays_with_its_reserve(seed):
    right, wrong = pair(seed)
    (dispatch, due), date = posted(wrong), right.dates[0]
    watch(dispatch, date, due, now := dispatch.days[date].lineup.opens + Random(seed).randrange(300, 1200))
    before = sheet(dispatch, dispatch.days[date])
    learn(dispatch, right, now)
    after = {line.reserve: line for line in sheet(dispatch, dispatch.days[date]).shifts}

    corrected = set(right.rows) ^ set(wrong.rows)
    people = {row.piece.employee for row in corrected}
    runs = {row.run or row.absence for row in corrected}
    for line in before.shifts:
        if line.reserve not in people and at(line.report) <= now:
            begun = {w for w in line.work if w.state != "open" and at(w.start) < now}
            if begun := {w for w in begun if not runs & {w.run, w.absence}}:
                assert begun <= set(after[line.reserve].work)
            assert line.call_in or after[line.reserve].report == line.report
    watch(dispatch, date, now, due + 60 * 60)
    found = faults(right, None, {date: finished(dispatch, date)})
    # What was done on wrong facts may have broken a rule, but then the sheet says so. Nobody chose
    # the length of a part whose piece was corrected under way.
    excused = (" breaks ", "part is not named", "relief is not named")
    assert [fault for fault in found if not any(words in fault for words in excused)] == []


@pytest.mark.parametrize("seed", SEEDS)
def test_playing_a_watched_day_again_with_nothing_new_keeps_the_rules_and_what_is_under_way(seed):
    depot = random_depot(seed, days=1)
    (dispatch, due), date = posted(depot), depot.dates[0]
    posting = sheet(dispatch, dispatch.days[date])
    watch(dispatch, date, due, now := dispatch.days[date].lineup.opens + Random(seed).randrange(300, 1400))
    before = sheet(dispatch, dispatch.days[date])
    learn(dispatch, depot, now)
    assert _fixed(sheet(dispatch, dispatch.days[date]), now) == _fixed(before, now)
    watch(dispatch, date, now, due + 60 * 60)
    assert faults(depot, {date: posting}, {date: finished(dispatch, date)}) == []


def _fixed(sheet, now):
    return {
        (line.reserve, line.report, work.absence, work.start, work.end)
        for line in sheet.shifts
        for work in line.work
        if work.state == "handed_out" or (work.state != "open" and at(work.start) < now)
    }
