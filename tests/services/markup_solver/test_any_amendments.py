"""Two dispatchers, rosters and cutoffs at random, with each service reading each topic at its own pace.

The checks use only the events, and no rule of the product's own.
"""

import os
import random
import re
from collections import Counter

import pytest

from extraboard.domain.calendar import DAY
from extraboard.domain.patterns import STANDARD_PATTERNS
from extraboard.domain.roster import Reserve
from extraboard.events.dead_letters import EventRejected
from extraboard.events.decoding import decode
from extraboard.events.divisions import RosterUpdated
from extraboard.events.markups import DraftClosed, MarkupDrafted, MarkupPublished, RequestRefused
from extraboard.events.triggers import (
    AmendmentRequested,
    DraftApproved,
    DraftDiscarded,
    MarkupDue,
    PickEntered,
    SignupPosted,
)
from extraboard.runtime import tables
from extraboard.runtime.database import open_folder, reading
from extraboard.runtime.runner import Received
from extraboard.runtime.worker import Worker, in_this_process
from tests.support.garage import DIVISION, START, ZONE, Garage, at, sick_calls

LIMIT, LEAST_ON_SUNDAYS = 6, 4
TENS = ("Fri-Sat-Sun", "Sun-Mon-Tue", "Tue-Wed-Thu")
KINDS = {"night": {"hours": "14:00-03:00"}, "tens": {"patterns": TENS, "guarantee_hours": 10}}
SERVICES = ("absence-ingest", "scenarios", "markup-solver", "clock")


class Shuffled(Garage):
    """It delivers the outbox in order within a topic, sometimes twice, and in no order across topics."""

    def __init__(self, engine, rng):
        super().__init__(engine, *SERVICES)
        self.rng, self.position, self.log, self.events = rng, 0, {}, []
        self.read = {(name, topic): 0 for name in SERVICES for topic in self.runners[name].service.topics}
        self.worker = Worker(engine, self.runners["markup-solver"], in_this_process, alone=True)

    def settle(self, steps=10**6):
        for _ in range(steps):
            self._collect()
            behind = [key for key, count in self.read.items() if count < len(self.log.get(key[1], ()))]
            if (not behind or self.rng.random() < 0.3) and self.worker.work(lambda: self.now):
                continue
            if not behind:
                return
            name, topic = key = self.rng.choice(behind)
            first = max(self.read[key] - self.rng.randrange(2), 0)
            self.read[key] = min(self.read[key] + self.rng.choice([1, 3, 200]), len(self.log[topic]))
            with self.engine.begin() as connection:
                bodies = self.log[topic][first : self.read[key]]
                self.runners[name].deliver(connection, [Received("test", body) for body in bodies], self.now)

    def _collect(self):
        rows = tables.outbox.c
        with reading(self.engine) as connection:
            query = tables.outbox.select().where(rows.position > self.position).order_by(rows.position)
            for row in connection.execute(query):
                self.position = row.position
                self.log.setdefault(row.topic, []).append(row.body)
                if row.topic in ("markups", "triggers", "dead-letters"):
                    self.events.append(decode(row.body, self.now))

    def heard(self, *kinds, lag=0):
        return [e.data for e in self.events[: max(len(self.events) - lag, 0)] if isinstance(e.data, kinds)]


class Story:
    def __init__(self, engine, seed, history, terms):
        """With `terms` there are kinds, transition days, a minimum and sign-ups."""
        self.terms = terms
        self.rng = rng = random.Random(seed)
        self.garage, self.history = Shuffled(engine, rng), history
        self.roster, self.hired = [self._reserve(n) for n in range(6)], 6
        rules = {"award": ["optimized", "seniority"][seed % 2], "require_approval": seed % 3 == 2}
        settings = {"horizon_weeks": 1 + seed // 2 % 2, "rules": rules, "lineup": {"method": "none"}}
        if terms:
            rules |= {"transition_days": True, "least_rostered": {"Sun": LEAST_ON_SUNDAYS}}
            settings |= {"kinds": KINDS}
        self.garage.configure(self.roster, **settings).load(days=14 * history)
        if terms:
            self._post_slots(START)
        self.garage.plan()

    @property
    def today(self):
        return self.garage.now.astimezone(ZONE).date()

    def tell(self, steps):
        moves = {self.amend: 9, self.approve: 8, self.discard: 1, self.reroster: 2, self.run: 1, self.wait: 3}
        moves |= {self.sign_up: 5} if self.terms else {}
        for move in self.rng.choices(list(moves), list(moves.values()), k=steps):
            move()
            self.garage.settle(self.rng.choice([0, 3, 30, 30]))
        self.garage.settle()
        self.garage.tick(self.garage.now + DAY / 48)  # past any wait for scenarios

    def amend(self):
        """From a page that may be a little old."""
        rng, pattern = self.rng, self.rng.choice([*STANDARD_PATTERNS, *TENS * self.terms])
        views = self.garage.heard(MarkupPublished, MarkupDrafted, lag=rng.choice([0, 0, 0, 2]))
        if not (views := [each for each in views if each.briefing.dates[-1] > self.today][-3:]):
            return
        seen = rng.choice(views)
        one, other = rng.sample(sorted({*seen.assignment, *(each.id for each in self.roster)}), 2)
        until = {"until": self.today + rng.randrange(5, 30) * DAY} if rng.random() < 0.4 else {}
        wishes = rng.choice(
            [
                *[{"pin": {one: pattern}} | until] * 3,
                {"forbid": {one: [seen.assignment.get(one, pattern)]}} | until,
                {"swap": [(one, other)]},
                {"slots": {pattern: rng.choice([{"least": 2}, {"most": 0}])}},
                {rng.choice(["release", "restore"]): [one]},
                rng.choice([{}, {"afresh": True}, {"revert_to": rng.randint(1, max(seen.version - 1, 1))}]),
            ]
        )
        if rng.random() < 0.25:
            wishes = wishes | {"effective_from": rng.choice(seen.briefing.dates[-5:])}
        base = {"draft": seen.draft} if isinstance(seen, MarkupDrafted) else {"based_on": seen.version}
        signature = {"author": rng.choice(["Ann", "Ben"]), "reason": f"reason {rng.random()}"}
        self.garage.write(AmendmentRequested(**self._of(seen), **base, **signature, **wishes))

    def approve(self, kind=DraftApproved):
        closed = {
            (each.horizon_start, each.draft)
            for each in self.garage.heard(DraftClosed, lag=self.rng.choice([0, 0, 3]))
        }
        if drafts := [
            d for d in self.garage.heard(MarkupDrafted) if (d.horizon_start, d.draft) not in closed
        ]:
            draft = self.rng.choice(drafts[-3:])
            ahead = kind is DraftApproved and draft.version == 1 and self.rng.random() < 0.3
            self.garage.write(kind(**self._of(draft), draft=draft.draft, author="Chief", at_cutoff=ahead))

    def discard(self):
        self.approve(DraftDiscarded)

    def reroster(self):
        if len(self.roster) > 4 and self.rng.random() < 0.5:
            self.roster.remove(self.rng.choice(self.roster))
        else:
            self.roster.append(self._reserve(self.hired))
            self.hired += 1
        self.garage.write(RosterUpdated(division=DIVISION, effective_from=self.today, reserves=self.roster))

    def run(self):
        calendar = self.garage.heard(MarkupPublished, MarkupDrafted)[0].briefing.settings.calendar
        self.garage.write(
            MarkupDue(division=DIVISION, horizon_start=calendar.next_horizon(self.today), author="Ann")
        )

    def sign_up(self):
        """A pick, or else the slots of the next horizon."""
        seen, reserve = self.garage.heard(MarkupPublished, MarkupDrafted)[-1], self.rng.choice(self.roster)
        if seen.briefing.signup and seen.horizon_start > self.today:
            pattern = self.rng.choice(reserve.choices[:2])
            self.garage.write(
                PickEntered(**self._of(seen), reserve=reserve.id, pattern=pattern, author="Ann")
            )
        else:
            self._post_slots(seen.briefing.settings.calendar.next_horizon(self.today))

    def _post_slots(self, start):
        slots = [{"pattern": name, "kind": each.kind} for each in self.roster for name in each.choices[:2]]
        self.garage.write(SignupPosted(division=DIVISION, horizon_start=start, slots=slots, author="Ann"))

    def wait(self):
        last = self.today + self.rng.randint(1, 3) * DAY
        self.garage.write(*sick_calls(self.today, last - DAY) if self.history else ())
        self.garage.now = at(last, 12)
        for name in ("clock", "markup-solver"):
            self.garage.runners[name].tick(self.garage.engine, self.garage.now)

    def _reserve(self, number):
        kind = ["", "night", "", "tens"][number % 4] if self.terms else ""
        patterns = TENS if kind == "tens" else STANDARD_PATTERNS
        choices = self.rng.sample(patterns, len(patterns))
        return Reserve(id=f"R{number}", seniority=number + 1, choices=choices, kind=kind)

    def _of(self, markup):
        return {"division": DIVISION, "horizon_start": markup.horizon_start}


def breaches_of_days(markup, out):
    """`out` is each horizon's latest version."""
    start, length = markup.horizon_start, len(markup.briefing.dates)
    neighbors = [out.get(start + way * length * DAY) for way in (-1, 1)]
    for line in markup.lines:
        before, after = (
            next((own.days for own in each.lines if own.reserve == line.reserve), "") if each else ""
            for each in neighbors
        )
        for run in re.finditer("[WL]+", before + line.days + after):
            if len(run[0]) > LIMIT and run.end() > len(before) and run.start() < len(before) + length:
                yield "max_consecutive_days", line.reserve
        for week in (line.days[first : first + 7] for first in range(0, length, 7)):
            if "-" not in week and week.count("O") != (3 if line.kind == "tens" else 2):
                yield "days_off_in_week", line.reserve
    if markup.briefing.settings.rules.least_rostered:
        sundays = (day for day in range(0, length, 7) if start + day * DAY >= markup.effective_from)
        if any(sum(line.days[day] == "W" for line in markup.lines) < LEAST_ON_SUNDAYS for day in sundays):
            yield "least_rostered", ""


def breaches_of_wishes(markup, approved):
    undone, last_word = set(), {}
    for action in reversed(approved):
        if action.id not in undone:
            undone |= set(action.undoes)
            for place, reserve in enumerate(action.reserves):
                last_word.setdefault(reserve, (action, action.patterns[place : place + 1]))
    for reserve, (action, patterns) in last_word.items():
        applies = action.first_day <= markup.briefing.dates[-1] and action.last_day >= markup.effective_from
        held = markup.assignment.get(reserve)
        if patterns and applies and held and (held in patterns) == (action.kind == "forbid"):
            yield "forbidden" if action.kind == "forbid" else "pin", reserve
    for pattern, slots in markup.briefing.slots.items():
        count = sum(line.pattern == pattern and line.kind != "night" for line in markup.lines)
        if count < slots.least or count > (count if slots.most is None else slots.most):
            yield "slots", pattern


def check_the_rules(garage, seen):
    out, approved, drafts = {}, {}, {}
    for said in garage.heard(MarkupPublished, MarkupDrafted, DraftClosed):
        if isinstance(said, MarkupDrafted):
            drafts[said.horizon_start, said.draft] = said
        elif isinstance(said, DraftClosed):
            draft = drafts[said.horizon_start, said.draft]
            seen[said.outcome] += 1
            if said.outcome == "kept":
                approved |= {action.id: action for action in draft.actions}
            if said.outcome == "approved":
                published = out[said.horizon_start]
                assert (published.lines, published.actions) == (draft.lines, draft.actions)
                assert set(published.broken_rules) <= set(draft.broken_rules), "the approver saw every flag"
        else:
            if before := out.get(said.horizon_start):
                done = (said.effective_from - said.horizon_start).days
                kept = {line.reserve: line.days[:done] for line in said.lines}
                assert said.version == before.version + 1
                assert all(kept[line.reserve] == line.days[:done] for line in before.lines)
            out[said.horizon_start] = said
            approved |= {action.id: action for action in said.actions}
            flagged = Counter(
                (r.rule, r.pattern if r.rule in ("slots", "least_rostered") else r.reserves[0])
                for r in said.broken_rules
            )
            seen["picks"] += any(slot.reserve for slot in said.briefing.signup)
            found = Counter([*breaches_of_days(said, out), *breaches_of_wishes(said, [*approved.values()])])
            assert found <= flagged, (said.horizon_start, said.version)
            seen.update(rule for rule, _ in found)
    seen["horizons"] += len(out)


def check_that_no_action_is_lost(garage, seen):
    drafts = {(each.horizon_start, each.draft): each for each in garage.heard(MarkupDrafted)}
    closed = {(each.horizon_start, each.draft): each for each in garage.heard(DraftClosed)}
    published = garage.heard(MarkupPublished)
    latest = {each.horizon_start: each.version for each in published}
    answers = {each.request: each for each in garage.heard(RequestRefused) + garage.heard(MarkupDrafted)}
    for event in (event for event in garage.events if isinstance(event.data, AmendmentRequested)):
        answer, asked = answers[event.id], event.data
        if isinstance(answer, MarkupDrafted) and (asked.pin or asked.forbid or asked.swap or asked.slots):
            own = answer.actions[-1]
            assert (own.author, own.reason, own.time) == (asked.author, asked.reason, event.time)
            seen["conflicts"] += bool(answer.conflicts)

    accounted = [action for markup in published for action in markup.actions]
    for key, draft in drafts.items():
        is_open = key not in closed and draft.version > latest.get(draft.horizon_start, 0)
        if is_open or (key in closed and closed[key].outcome in ("discarded", "lapsed", "kept")):
            accounted += draft.actions
    asked_for = [
        action for each in drafts.values() for action in each.actions if action.kind not in ("solve", "run")
    ]
    assert [action for action in asked_for if action not in accounted] == []
    assert garage.heard(EventRejected) == []


def told(folder, seed, steps, history=False, terms=False):
    engine, seen = open_folder(folder / str(seed), durable=False), Counter()
    story = Story(engine, seed, history, terms)
    story.tell(steps)
    check_the_rules(story.garage, seen)
    check_that_no_action_is_lost(story.garage, seen)
    engine.dispose()
    return seen


@pytest.mark.slow
def test_no_version_breaks_a_rule_unflagged_and_no_action_is_lost(tmp_path):
    seeds = range(int(os.environ.get("AMENDMENT_SEEDS", 6)))
    seen = sum((told(tmp_path, seed, 60) for seed in seeds), Counter())
    print(dict(seen))
    met = (
        "approved",
        "carried",
        "included",
        "discarded",
        "conflicts",
        "max_consecutive_days",
        "days_off_in_week",
    )
    assert all(seen[each] for each in met) and seen["horizons"] >= 2 * len(seeds), seen


@pytest.mark.slow
def test_the_same_with_kinds_transition_days_a_minimum_and_sign_ups(tmp_path):
    seeds = range(int(os.environ.get("AMENDMENT_SEEDS", 2)))
    seen = sum((told(tmp_path, seed, 50, terms=True) for seed in seeds), Counter())
    print(dict(seen))
    assert all(seen[each] for each in ("approved", "carried", "least_rostered", "picks")), seen


@pytest.mark.slow
def test_the_same_with_a_forecast_to_solve_against(tmp_path):
    assert told(tmp_path, 1001, 30, history=True)["approved"]
