"""What a synthetic division sends, and what goes wrong around it."""

import datetime as dt
import itertools

from extraboard.domain.calendar import DAY
from extraboard.events.absences import AbsenceReported, AbsenceRetracted, DayClosed, HistoryLoaded
from extraboard.events.divisions import DivisionConfigured, RosterUpdated
from extraboard.events.envelope import Event
from extraboard.events.triggers import MarkupDue
from extraboard.runtime.pruning import prune
from tests.support.garage import DIVISION, START, ZONE, board, settings

HOUR = dt.timedelta(hours=1)
MISTAKE = "mistake"


class Agency:
    def __init__(self, system):
        self.system, self.chance, self.machine = system, system.chance, system.machine
        self.minutes = {}
        """Of each absence that stands, by id."""
        self.reserves = board(3)
        self.settings = {"forecast": {"totals": 1, "shapes": 1}, "lineup": {"method": "rotation"}}
        self._numbers = itertools.count()
        self._configure()
        self._send(RosterUpdated(division=DIVISION, effective_from=self.today, reserves=self.reserves))
        self._send(HistoryLoaded(division=DIVISION, date=self.today - DAY))

    @property
    def today(self):
        return self.machine.true.astimezone(ZONE).date()

    def _send(self, data, name="event"):
        self.machine.true += dt.timedelta(seconds=1)
        self.system.accept(Event(f"{name}-{next(self._numbers)}", "/agency", self.machine.true, data))

    def _configure(self, **changes):
        self.settings |= changes
        self._send(
            DivisionConfigured(
                division=DIVISION, effective_from=self.today, settings=settings(**self.settings)
            )
        )

    def report(self):
        """A sick call, and now and then a correction or a retraction."""
        chance, now = self.chance, self.machine.true.replace(second=0)
        id_, hours = f"A{next(self._numbers)}", chance.randint(2, 8)
        self.minutes[id_] = 60 * hours
        call = AbsenceReported(
            division=DIVISION, id=id_, employee=id_, start=now, end=now + hours * HOUR, declared_at=now
        )
        self._send(call)
        if (luck := chance.random()) < 0.15:
            self.minutes[id_] = 60
            self._send(call.model_copy(update={"end": now + HOUR, "revision": 1}))
        elif luck < 0.3:
            del self.minutes[id_ := chance.choice(list(self.minutes)[-10:])]
            self._send(AbsenceRetracted(division=DIVISION, id=id_, declared_at=self.machine.true, revision=2))

    def suffer(self, often):
        """`often` multiplies the chances of the rare faults."""
        self.system.lagging.clear()
        self.system.down = {name for name in sorted(self.system.down) if self.chance.random() < 0.5}
        self.machine.error = 0 * DAY
        for fault, chance in _FAULTS:
            if self.chance.random() < min(chance * often, 0.8):
                fault(self)
                self.system.faults[fault.__name__.replace("_", " ")] += 1

    def late_repeat(self):
        records = self.chance.choice([each for each in self.system.topics.values() if each])
        records.append(self.chance.choice(records))

    def lagging_topic(self):
        service = self.chance.choice(list(self.system.runners.values())).service
        self.system.lagging.add((service.name, self.chance.choice(service.topics)))

    def service_down(self):
        self.system.down.add(self.chance.choice(list(self.system.runners)))

    def system_down(self):
        self.machine.true += self.chance.choice([1, 1, 2, 5, 35]) * DAY
        self.machine.error = 0 * DAY
        self.system.start()

    def clock_jump(self):
        self.machine.error = self.chance.choice([-DAY, 2 * HOUR, 30 * DAY])

    def pruning(self):
        while prune(self.system.engine, self.machine.true.timestamp(), 7, relayed=True):
            pass

    def calendar_change(self):
        choices = {
            "horizon_weeks": [1, 2, 4],
            "first_horizon": [START, self.today + self.chance.randint(-20, 20) * DAY],
            "day_starts": ["00:00", "03:00", "04:30"],
            "timezone": [ZONE.key, "America/New_York"],
        }
        name = self.chance.choice(list(choices))
        self._configure(**{name: self.chance.choice(choices[name])})

    def roster_change(self):
        self.reserves = board(self.chance.choice([size for size in (2, 3, 4) if size != len(self.reserves)]))
        self._send(RosterUpdated(division=DIVISION, effective_from=self.today, reserves=self.reserves))

    def mistyped_reference(self):
        marker = HistoryLoaded(division=DIVISION, date=self.today - DAY, settings_event="typo")
        call = MarkupDue(division=DIVISION, horizon_start=self.today + 900 * DAY, roster_event="typo")
        self._send(self.chance.choice([marker, call]), MISTAKE)

    def claim_of_the_future(self):
        kind = self.chance.choice([DayClosed, HistoryLoaded])
        self._send(kind(division=DIVISION, date=self.today + 365 * DAY), MISTAKE)


_FAULTS = (
    (Agency.system_down, 0.006),
    (Agency.late_repeat, 0.8),
    (Agency.late_repeat, 0.8),
    (Agency.lagging_topic, 0.5),
    (Agency.service_down, 0.05),
    (Agency.clock_jump, 0.04),
    (Agency.pruning, 0.05),
    (Agency.calendar_change, 0.03),
    (Agency.roster_change, 0.02),
    (Agency.mistyped_reference, 0.03),
    (Agency.claim_of_the_future, 0.03),
)
