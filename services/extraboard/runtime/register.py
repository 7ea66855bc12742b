"""A service's own copy of a division's deliveries, and of every revision of its absences."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import Any

import sqlalchemy as sa

from extraboard.domain.errors import InputError
from extraboard.domain.records.calls import with_calls_matched
from extraboard.domain.records.delivery import BY_HAND, DeliveryRecord
from extraboard.domain.records.log import DeliveryLog
from extraboard.domain.records.revision import LONG_SECONDS, STANDS, STANDS_LONG, VOID, Revision, numbers_in
from extraboard.domain.workload import Piece
from extraboard.events.envelope import Event
from extraboard.events.records import RecordsUpdated
from extraboard.runtime.database import Among, in_parts, listed, upsert
from extraboard.runtime.register_tables import delivery_columns, revision_columns
from extraboard.runtime.service import Store

Condition = sa.ColumnElement[bool]
_OF_FEEDS = "check", "events", "api", "poll", "topic"


class Register:
    def __init__(self, tables: sa.MetaData, prefix: str) -> None:
        self.revisions = sa.Table(f"{prefix}_revisions", tables, *revision_columns(prefix))
        self.deliveries = sa.Table(f"{prefix}_deliveries", tables, *delivery_columns(prefix))
        # Built once, since building a query takes longer than running it.
        c, d, given = self.revisions.c, self.deliveries.c, sa.bindparam
        self._revisions = sa.select(*(c[name] for name in Revision._fields)).where(
            c.division == given("division")
        )
        self._with_ids = self._revisions.where(Among(c.absence, "ids"))
        self._standing = self._overlapping(self._revisions)
        self._pieces = self._overlapping(
            self._revisions.with_only_columns(c.starts, c.ends, c.known, c.employee, c.reserve, c.source)
        )
        records = sa.select(d.body).where(d.division == given("division"))
        self._latest_first = records.order_by(d.time.desc(), d.id.desc())
        self._named = records.where(Among(d.id, "ids"))
        self._bearing = self._latest_first.where(d.bears == sa.true())
        self._last_number = records.with_only_columns(sa.func.max(d.number)).where(
            d.source == given("source")
        )

    def copy(self, store: Store, event: Event[RecordsUpdated]) -> None:
        self.put(store, event.data.deliveries, (Revision(**vars(each)) for each in event.data.revisions))

    def put(self, store: Store, records: Iterable[DeliveryRecord], revisions: Iterable[Revision]) -> None:
        mine = {"division": store.division}
        rows = [dict(zip(Revision._fields, each, strict=True), **mine) for each in revisions]
        upsert(store.connection, self.deliveries, [mine | _row(record) for record in records])
        upsert(store.connection, self.revisions, rows)

    def select(self, store: Store, *conditions: Condition) -> list[Revision]:
        return list(map(Revision._make, _rows(store, self._revisions.where(*conditions))))

    def with_ids(self, store: Store, ids: Iterable[str]) -> list[Revision]:
        return list(map(Revision._make, _rows(store, self._with_ids, ids=listed(ids))))

    def standing(self, store: Store, start: float, end: float) -> list[Revision]:
        """Those that overlap a span of time."""
        return list(map(Revision._make, _rows(store, self._standing, start=start, end=end)))

    def pieces(self, store: Store, start: float, end: float) -> list[Piece]:
        """The same, with no more than a day's workload needs."""
        rows = _rows(store, self._pieces, start=start, end=end)
        if any(row[-1] == BY_HAND for row in rows):
            return [each.piece() for each in with_calls_matched(self.standing(store, start, end))]
        return [Piece._make(row[:-1]) for row in rows]

    def _overlapping(self, fields: sa.Select[Any]) -> sa.Executable:
        c, start = self.revisions.c, sa.bindparam("start", type_=sa.Double)
        overlapping = fields.where(c.starts < sa.bindparam("end"), c.ends > start)
        short = overlapping.where(c.state == STANDS, c.starts >= start - LONG_SECONDS)
        return sa.union_all(short, overlapping.where(c.state == STANDS_LONG))

    def between(self, store: Store, start: float, end: float, *conditions: Condition) -> list[Revision]:
        """The reports that start in a span of time, whether they stand or not."""
        return self.select(store, self._starting(start, end), *conditions)

    def first_start(self, store: Store, start: float, end: float, *conditions: Condition) -> float | None:
        """Of the same reports."""
        query = self._revisions.with_only_columns(sa.func.min(self.revisions.c.starts))
        first: float | None = _rows(store, query.where(self._starting(start, end), *conditions))[0][0]
        return first

    def _starting(self, start: float, end: float) -> Condition:
        c = self.revisions.c
        every_state = c.state.in_((STANDS, STANDS_LONG, VOID))  # which lets the index serve
        return sa.and_(every_state, c.starts >= start, c.starts < end)

    def listed_by(self, store: Store, record: DeliveryRecord) -> list[Revision]:
        c = self.revisions.c
        of_source = c.source == record.delivery.source
        query = sa.select(c.deliveries).where(c.division == store.division, of_source).distinct()
        lists = [each for each in store.connection.scalars(query) if record.number in numbers_in(each)]
        return [
            each for part in in_parts(lists) for each in self.select(store, of_source, c.deliveries.in_(part))
        ]

    def records(self, store: Store, *conditions: Condition, most: int | None = None) -> list[DeliveryRecord]:
        """The latest first."""
        return _records(store, self._latest_first.where(*conditions).limit(most))

    def named(self, store: Store, ids: Collection[str]) -> dict[str, DeliveryRecord]:
        return {record.delivery.id: record for record in _records(store, self._named, ids=listed(ids))}

    def latest(self, store: Store, limit: int, *, feeds: bool = True) -> list[DeliveryRecord]:
        """Without the daily signs that a feed is alive."""
        c = self.deliveries.c
        wanted = c.kind != "check" if feeds else c.kind.not_in(_OF_FEEDS)
        return self.records(store, wanted, most=limit)

    def rosters(self, store: Store) -> list[DeliveryRecord]:
        return self.records(store, self.deliveries.c.holds == "roster")

    def find(self, store: Store, id_: str) -> DeliveryRecord:
        """By its id, or the beginning of it."""
        found = self.records(store, self.deliveries.c.id.startswith(id_, autoescape=True), most=2)
        if len(found) != 1 or not id_:
            cause = "begins the ids of several deliveries" if found else "is not a delivery's id"
            raise InputError(f"{id_!r} {cause} in {store.division}; copy one from the list of deliveries")
        return found[0]

    def last_number(self, store: Store, source: str) -> int:
        return _rows(store, self._last_number, source=source)[0][0] or 0

    def listing(self, store: Store, revisions: Iterable[Revision]) -> list[DeliveryRecord]:
        """The deliveries that listed these revisions, and all that bear on others."""
        c, numbers = self.deliveries.c, defaultdict[str, set[int]](set)
        for source, deliveries in {(each.source, each.deliveries) for each in revisions}:
            numbers[source] |= numbers_in(deliveries)
        records = _records(store, self._bearing)
        for source, own in numbers.items():
            for part in in_parts(sorted(own)):
                records += self.records(store, c.source == source, c.number.in_(part), c.bears == sa.false())
        return records

    def log(self, store: Store, revisions: Iterable[Revision] = ()) -> DeliveryLog:
        return DeliveryLog(self.listing(store, revisions))

    def whole_log(self, store: Store) -> DeliveryLog:
        return DeliveryLog(self.records(store))


def _rows(store: Store, query: sa.Executable, **values: object) -> Sequence[sa.Row[Any]]:
    return store.connection.execute(query, {"division": store.division, **values}).all()


def _records(store: Store, query: sa.Executable, **values: object) -> list[DeliveryRecord]:
    return [DeliveryRecord.model_validate_json(row[0]) for row in _rows(store, query, **values)]


def _row(record: DeliveryRecord) -> dict[str, Any]:
    delivery = record.delivery
    return delivery.model_dump(include={"id", "source", "name", "kind", "holds"}) | {
        "number": record.number,
        "time": delivery.time.timestamp(),
        "bears": delivery.bears_on_others,
        "body": record.model_dump_json(exclude_defaults=True),
    }
