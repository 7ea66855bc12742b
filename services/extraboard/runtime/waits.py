"""Every wait ends: a parked event or a blocked job gets an alert, then a deadline, and can be discarded."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, replace

import sqlalchemy as sa

from extraboard.domain import wording
from extraboard.domain.record import Record
from extraboard.events.dead_letters import EventDiscarded
from extraboard.events.envelope import Data, Event, digest
from extraboard.runtime import concerns, inbox, outbox, tables
from extraboard.runtime.database import reading
from extraboard.runtime.jobs import Job
from extraboard.runtime.parking import Parking, origin_of
from extraboard.runtime.runner import Runner
from extraboard.runtime.service import Concern, Lack, Store

PATIENCE = dt.timedelta(minutes=1)
"""Until a wait raises its alert. Its deadline counts from then, so that downtime alone ends none."""
_DEADLINE_IN_PATIENCES = 4
_DEADLINE_FOR_A_PERSON = dt.timedelta(days=30)
_MOST_AT_ONCE = 500


class Waiting(Record):
    id: str
    service: str
    division: str
    what: str
    waits_for: str
    since: dt.datetime
    behind: int
    """Events or jobs that wait with it."""
    deadline: dt.datetime | None
    """None if it ends by itself."""


@dataclass(frozen=True)
class _Stuck:
    id: str
    lack: Lack
    what: str
    behind: int
    subject: Event[Data] | Job


@dataclass(frozen=True)
class Waits:
    """Of one service."""

    runner: Runner
    patience: dt.timedelta = PATIENCE

    def divisions(self, connection: sa.Connection) -> list[str]:
        """Those that may need a look."""
        service, rows = self.runner.service, tables.parked.c
        concerned = concerns.divisions_concerned(connection, service.name)  # even if forgotten since
        if service.concerns:
            return sorted({*inbox.divisions_heard(connection, service.name), *concerned})
        parked = connection.scalars(sa.select(rows.division).where(rows.service == service.name).distinct())
        queued = service.jobs.queue.divisions(connection) if service.jobs else ()
        return sorted({*parked, *queued, *concerned})

    def watch(self, engine: sa.Engine, now: dt.datetime) -> None:
        with reading(engine) as connection:
            divisions = self.divisions(connection)
        for division in divisions:
            self.watch_division(engine, division, now)

    def watch_division(self, engine: sa.Engine, division: str, now: dt.datetime) -> None:
        with engine.begin() as connection:
            store = self.runner.store(connection, division, now)
            for each in self._stuck(store):
                if (deadline := self._deadline(store, each)) and deadline <= now:
                    self._give_up(store, each)
                elif deadline and isinstance(each.subject, Job) and (jobs := self.runner.service.jobs):
                    jobs.queue.defer(store, each.subject)
            self._review(store)

    def listed(self, store: Store) -> list[Waiting]:
        return [
            Waiting(
                id=each.id,
                service=self.runner.service.name,
                division=store.division,
                what=each.what,
                waits_for=each.lack.what,
                since=each.lack.since or store.now,
                behind=each.behind,
                deadline=self._deadline(store, each, store.now),
            )
            for each in self._stuck(store)
        ]

    def discard(self, store: Store, id_: str) -> None:
        """What was behind it goes on."""
        for each in self._stuck(store):
            if each.id == id_:
                self._drop(store, each, f"it was discarded while it waited for {each.lack.what}")
        self._review(store)

    def _review(self, store: Store) -> None:
        service = self.runner.service
        overdue = [self._concern(store, each) for each in self._stuck(store) if self._is_overdue(store, each)]
        own = service.concerns(store) if service.concerns else ()
        self.runner.emit(store, concerns.review(store, service.name, [*overdue, *own]))

    def _stuck(self, store: Store) -> list[_Stuck]:
        return [*self._parked(store), *self._blocked(store)]

    def _parked(self, store: Store) -> Iterator[_Stuck]:
        """The first of each topic. Its handler is asked what it lacks, and its writes are undone."""
        parking = Parking(store, self.runner.service.name)
        for topic in sorted(parking.topics()):
            ((position, event),) = parking.first(topic, 1).items()
            lack = self.runner.lack_of(store, event) or Lack(what="its turn")
            what = f"{event.data.event_name} {event.id[:200]!r}"
            id_ = self._id(store, f"parked {topic} {lack.what}")
            since = parking.since(position)
            yield _Stuck(id_, lack.model_copy(update={"since": since}), what, parking.count(topic) - 1, event)

    def _blocked(self, store: Store) -> Iterator[_Stuck]:
        queued: list[Job] = jobs.queue.all(store) if (jobs := self.runner.service.jobs) else []
        for place, job in enumerate(queued):
            if job.lack:
                id_ = self._id(store, f"job {job.number} {job.lack.since}")
                yield _Stuck(id_, job.lack, job.title, len(queued) - place - 1, job)

    def _id(self, store: Store, name: str) -> str:
        return digest(f"{self.runner.service.name} {store.division} {name}")[:12]

    def _is_overdue(self, store: Store, stuck: _Stuck) -> bool:
        """What ends by itself is usual for a while."""
        patience = self.patience * (5 if stuck.lack.ends == "by itself" else 1)
        return stuck.lack.since is None or store.now - stuck.lack.since >= patience

    def _allowed(self, lack: Lack) -> dt.timedelta | None:
        ends = {"soon": _DEADLINE_IN_PATIENCES * self.patience, "by a person": _DEADLINE_FOR_A_PERSON}
        return ends.get(lack.ends)

    def _deadline(
        self, store: Store, stuck: _Stuck, otherwise: dt.datetime | None = None
    ) -> dt.datetime | None:
        """`otherwise` stands for the time of an alert that has yet to be raised."""
        raised = concerns.open_concerns(store, self.runner.service.name).get(stuck.id)
        start, allowed = raised.since if raised else otherwise, self._allowed(stuck.lack)
        return start + allowed if start and allowed else None

    def _concern(self, store: Store, stuck: _Stuck) -> Concern:
        message = f"In {self.runner.service.name}, {stuck.what} waits for {stuck.lack.what}."
        if allowed := self._allowed(stuck.lack):
            message += f" The wait ends on {wording.moment(store.now + allowed, 'UTC')} UTC."
        return Concern("waiting", stuck.id, f"{message} To drop it: extraboard waits discard {stuck.id}")

    def _give_up(self, store: Store, stuck: _Stuck) -> None:
        reason = f"it waited in vain for {stuck.lack.what}"
        if isinstance(stuck.subject, Job):
            job = stuck.subject
            jobs = self.runner.service.jobs
            assert jobs
            if fallback := job.making_do():
                jobs.queue.remove(store, job)
                jobs.queue.add(store, fallback.model_copy(update={"lack": None}), job.rank)
            else:
                self._drop(store, stuck, reason)
            return
        # Those behind it that lack the same go with it, or each would have its own long wait.
        parking, topic = Parking(store, self.runner.service.name), stuck.subject.data.topic
        for position, event in parking.first(topic, _MOST_AT_ONCE).items():
            lack = self.runner.lack_of(store, event)
            if lack and lack.what != stuck.lack.what:
                break
            parking.remove_through(topic, position)
            if lack is None:
                self.runner.handle(store, event)
            elif not (event.is_ours and lack.without and self._make_do(store, event, lack.without)):
                self.runner.reject(store, event, reason)
        self.runner.resume(store)

    def _make_do(self, store: Store, event: Event[Data], field: str) -> bool:
        """Nobody would send our own event again, so it goes on with what is in force."""
        return self.runner.handle(store, replace(event, data=event.data.model_copy(update={field: None})))

    def _drop(self, store: Store, stuck: _Stuck, reason: str) -> None:
        if isinstance(stuck.subject, Job):
            jobs = self.runner.service.jobs
            assert jobs
            self.runner.emit(store, jobs.abandon(store, stuck.subject, reason))
            jobs.queue.remove(store, stuck.subject)
        else:
            name, topic = self.runner.service.name, stuck.subject.data.topic
            parking = Parking(store, name)
            parking.remove_through(topic, min(parking.first(topic, 1)))
            discarded = EventDiscarded(division=store.division, service=name, origin=origin_of(stuck.subject))
            outbox.write_decision(store.connection, discarded, store.now)
            self.runner.resume(store)
