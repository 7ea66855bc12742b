"""The back-test orders a file's notices by `precedence_of`, and must end where the record does."""

from itertools import combinations, product

from extraboard.domain.records.delivery import Delivery, DeliveryRecord
from extraboard.domain.records.log import DeliveryLog
from extraboard.domain.records.settling import settle
from extraboard.events.absences import AbsenceRetracted
from extraboard.events.notices import precedence_of, revision_of
from tests.support.garage import CUTOFF, DIVISION, START, absence, at, settings

SENT = at(START, 20)
RECORD = DeliveryRecord(delivery=Delivery(id="d", kind="import", source="a.csv", time=SENT), number=1)


def notices():
    for hour, revision in product((8, 9), (0, 1)):
        dating = {"declared_at": at(CUTOFF, hour), "revision": revision}
        yield absence("a", START, **dating)
        yield AbsenceRetracted(division=DIVISION, id="a", **dating)


def test_the_notice_with_precedence_is_the_one_that_stands_on_record():
    log, calendar = DeliveryLog([RECORD]), settings().calendar
    for pair in combinations(notices(), 2):
        revisions = [revision_of(said, RECORD, SENT.timestamp()) for said in pair]
        last = max(pair, key=precedence_of)
        stands = [said is last and not isinstance(said, AbsenceRetracted) for said in pair]
        assert [each.stands for each in settle(revisions, log, calendar)] == stands
