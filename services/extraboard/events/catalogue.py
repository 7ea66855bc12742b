"""Every kind of event, and so every topic."""

from extraboard.events import (
    absences,
    alerts,
    dead_letters,
    desk,
    divisions,
    lineups,
    mappings,
    markups,
    rankings,
    records,
    scenarios,
    scores,
    shapes,
    triggers,
)
from extraboard.events.envelope import Data

KINDS: tuple[type[Data], ...] = (
    absences.AbsenceReported,
    absences.AbsenceRetracted,
    records.DeliveryMade,
    records.RecordsRequested,
    absences.VacanciesListed,
    absences.CancellationsReported,
    absences.FeedChecked,
    absences.HistoryLoaded,
    absences.DayClosed,
    absences.ScenariosRequested,
    divisions.DivisionConfigured,
    divisions.RosterUpdated,
    rankings.ChoicesRanked,
    triggers.MarkupDue,
    triggers.AmendmentRequested,
    triggers.DraftApproved,
    triggers.DraftDiscarded,
    triggers.MarkupPosted,
    records.RecordsUpdated,
    mappings.MappingUpdated,
    shapes.ShapeUpdated,
    shapes.DaySettled,
    shapes.HistorySettled,
    shapes.RequestSettled,
    scenarios.ScenariosPublished,
    markups.MarkupDrafted,
    markups.MarkupPublished,
    markups.DraftClosed,
    markups.RequestRefused,
    lineups.LineupDue,
    lineups.PiecesListed,
    lineups.PiecesSettled,
    lineups.MarkupsRequested,
    markups.MarkupRepeated,
    lineups.PinsListed,
    desk.DispatchRequested,
    lineups.LineupDrafted,
    lineups.LineupPublished,
    lineups.LineupChanged,
    desk.DispatchAnswered,
    desk.PinsUpdated,
    scores.DayScored,
    scores.HorizonScored,
    scores.OutlookUpdated,
    alerts.AlertRaised,
    alerts.AlertUpdated,
    alerts.AlertAcknowledged,
    alerts.AlertCleared,
    dead_letters.EventRejected,
)
BY_TYPE = {kind.event_type(): kind for kind in KINDS}
TOPICS = tuple(dict.fromkeys(kind.topic for kind in KINDS))
RESULT_TOPICS = frozenset(
    {"records", "shapes", "scenarios", "markups", "pieces", "lineups", "scores", "alerts", "dead-letters"}
)
"""Only services write to these, so an unknown type is a later release's, and is passed over. On any other
topic it is set aside: it may be mistyped, and its sender expects it to take effect."""
