"""A division folder's own absence file, which is the folder's whole record."""

from extraboard.domain.stretches import merge
from extraboard.feeds.following.arrivals import HELD
from extraboard.feeds.following.intake import FileIntake
from extraboard.feeds.following.snapshots import has_shrunk, vanished
from extraboard.feeds.following.state import SoundSnapshot


def take_record(intake: FileIntake) -> None:
    """It is sent whole, unless rows were only added or changed."""
    visit, arrival, rows = intake.visit, intake.arrival, intake.reading.rows
    state, claimed = visit.state, intake.claimed
    expected, unlisted = 0, []
    for id_, place in visit.ledger.entries.places():  # one by one, since the file may be very long
        expected += place.stands
        if place.stands and id_ not in intake.reading.revisions.standing:
            unlisted.append(id_)
    if expected and not arrival.content[:1000].strip(b"\xef\xbb\xbf\0 \t\r\n") and not rows:
        intake.fault = f"{arrival.name} is blank. {HELD}."
    gone = [] if intake.fault else vanished(unlisted, (), intake.reading)
    visit.ledger.drop_all(gone)
    intake.enter(rows)
    if intake.fault:
        intake.doubt(claimed.covers)
        return
    state.sound = SoundSnapshot(name=arrival.title, first=visit.today, last=visit.today, written=visit.today)
    if not (intake.is_revoked() or gone or state.refusal or not state.content):
        intake.deliver(claimed.covers, claimed.vouches)
        return

    # Other rows in place of the old ones, or other filters, are no accident.
    is_cut = 2 * (expected - len(gone)) >= len(rows) and not arrival.is_reread and not state.refusal
    if is_cut and has_shrunk(expected, len(rows), intake.source):
        state.fault = (
            f"{arrival.name} has shrunk from {expected:,} absences to {len(rows):,}, and the rest were "
            "withdrawn. If that is wrong, put the whole file back. If it is right, save it again."
        )
    visit.ledger.restate()
    covers = merge([*claimed.covers, *(days for each in state.owed.values() for days in each)])
    visit.deliver(claimed.model_copy(update={"covers": covers}))
    state.covered, state.owed, state.refusal = claimed.vouches, {}, None
