"""Checks that what was published stayed what it was, and that the services agree with it."""

import json
from collections import Counter, defaultdict

import sqlalchemy as sa

from extraboard.services.console import read_model as console
from extraboard.services.evaluator import tables as evaluator
from extraboard.services.lineups import tables as lineups
from extraboard.services.markup_solver import tables as solver

TOPICS = ("markups", "lineups", "scores")


def contradictions(events, connection):
    """`events` are all that those topics have had."""
    contents = defaultdict(set)
    for event in events:
        contents[event["source"], event["id"]].add(json.dumps(event["data"], sort_keys=True))
    wrong = [
        f"{id_} was published in {len(ways)} ways" for (_, id_), ways in contents.items() if len(ways) > 1
    ]
    said = defaultdict(list)
    for event in {(event["source"], event["id"]): event for event in events}.values():
        said[event["type"].removeprefix("extraboard.").removesuffix(".v1")].append(event["data"])
    postings = Counter((each["division"], each["date"]) for each in said["lineup.published"])
    wrong += [f"{day} was posted {times} times" for day, times in postings.items() if times > 1]

    last_lineups = _highest(said["lineup.published"] + said["lineup.changed"], "date", "version")
    days = _highest(said["day.scored"], "date", "revision").values()
    horizons = _highest(said["horizon.scored"], "horizon_start", "revision").values()
    must_hold = {
        (solver.MARKUPS, console.versions): said["markup.published"],
        (solver.DRAFTS, console.drafts): said["markup.drafted"],
        (console.posted_lineups,): said["lineup.published"],
        (evaluator.DAYS, console.days): days,
        (evaluator.HORIZONS,): horizons,
        (console.horizons,): [each for each in horizons if each["days_scored"]],  # it shows no others
    }
    for shelves, published in must_hold.items():
        for shelf in shelves:
            if differing := _texts(published) ^ _texts(body for _, body in _rows(connection, shelf)):
                wrong.append(f"{shelf.table.name} is not what was published, as in {min(differing)[:600]}")
    if latest_lineups(connection) != last_lineups:
        wrong.append("the console's lineups are not the last that were published")
    kept = {place: body["version"] for place, body in _rows(connection, lineups.DAYS)}
    if kept != {place: each["version"] for place, each in last_lineups.items()}:
        wrong.append("the lineups service is not at the versions that it published")
    return wrong


def latest_lineups(connection):
    """By division and day, as the console has them."""
    return dict(_rows(connection, console.posted_lineups) + _rows(connection, console.changed_lineups))


def _rows(connection, shelf):
    rows = connection.execute(sa.select(shelf.table))
    return [((division, key), json.loads(body)) for division, key, body in rows]


def _highest(said, subject, number):
    return {(each["division"], each[subject]): each for each in sorted(said, key=lambda each: each[number])}


def _texts(records):
    return {json.dumps(record, sort_keys=True) for record in records}
