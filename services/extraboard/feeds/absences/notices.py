"""What a file says, as events."""

from dataclasses import dataclass, field

from extraboard.events.absences import AbsenceReported, AbsenceRetracted
from extraboard.feeds.absences.absence import Absence, instant
from extraboard.feeds.absences.reading import Reading


@dataclass(frozen=True)
class Notices:
    standing: list[AbsenceReported] = field(default_factory=list)
    superseded: list[AbsenceReported] = field(default_factory=list)
    """Earlier revisions of what stands, so that a replay knows at each cutoff what was known then."""
    withdrawals: list[AbsenceReported | AbsenceRetracted] = field(default_factory=list)
    """Likewise for work that is no longer open: its reports, and then their retraction."""

    @property
    def reports(self) -> list[AbsenceReported]:
        return sorted(self.superseded + self.standing, key=lambda report: report.start)


def notices_of(reading: Reading, division: str) -> Notices:
    notices = Notices()
    for row in reading.rows:
        pieces = reading.schedule.pieces(row, reading.now)
        notices.standing.extend(piece.reported(division) for piece in pieces)
        if row.withdrawn or row.id in reading.revisions.repeated:
            _add_history(notices, reading, row, {piece.id: piece for piece in pieces}, division)
    notices.standing.sort(key=lambda report: report.start)
    return notices


def _add_history(
    notices: Notices, reading: Reading, row: Absence, final: dict[str, Absence], division: str
) -> None:
    now = reading.now
    versions = list(reading.revisions.superseded(row.id))
    gone = {row.id: row.known_since(now)} if row.withdrawn else {}
    lapses = []  # of work that a later revision may bring back
    for version, successor in zip(versions, [*versions[1:], row], strict=False):
        kept = {each.id for each in reading.schedule.pieces(successor, now)}
        revised = successor.known_since(now)
        for piece in reading.schedule.pieces(version, now):
            replaced = final[piece.id].known_since(now) if piece.id in final else revised
            if piece.known_since(now) >= replaced:
                continue  # it would outrank what replaced it
            is_in_order = piece.id not in final or piece.known_since(now) < revised < replaced
            if piece.id not in kept and is_in_order:
                lapses.append((piece.id, revised))
            if piece.id in final:
                notices.superseded.append(piece.reported(division))
            else:
                notices.withdrawals.append(piece.reported(division))
                gone[piece.id] = replaced
    notices.withdrawals.extend(
        AbsenceRetracted(division=division, id=id_, declared_at=instant(at))
        for id_, at in dict.fromkeys([*lapses, *gone.items()])
    )
