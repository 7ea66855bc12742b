"""What to do about each kind of alert, and the page on which to start."""

from typing import NamedTuple


class Guidance(NamedTuple):
    title: str
    advice: str
    page: str | None
    """It opens at the alert's own day or horizon. None if the cure is not in the console."""


_KINDS = {
    "waiting": Guidance("Something is waiting", "Send what it lacks, or discard it", None),
    "records_set_aside": Guidance("Records were set aside", "Send them again, or discard them", None),
    "folder_not_followed": Guidance("The folder is no longer followed", "Start its process again", None),
    "clock_jumped": Guidance("The machine's clock has jumped", "Set it right, or accept it", None),
    "closed_early": Guidance("Days were closed before their end", "Open them again", None),
    "calendar_changing": Guidance(
        "The calendar is about to change", "Check the date, and tell the board", None
    ),
    "day_short": Guidance("A day ahead is short", "See the day, and arrange cover", "/day"),
    "lineup_uncovered": Guidance("The lineup leaves work uncovered", "Cover it at the desk", "/desk"),
    "lineup_late": Guidance("The lineup is late", "Go to the desk", "/desk"),
    "lineup_failed": Guidance("The lineup could not be made", "Go to the desk", "/desk"),
    "day_above_band": Guidance("A day lost far more than expected", "See the absences behind it", "/day"),
    "cancelled_above_band": Guidance(
        "Cancelled service is above its band", "See what caused the miss", "/day"
    ),
    "forecast_drift": Guidance("The forecast has drifted", "Compare open work with the forecast", "/monitor"),
    "feed_silent": Guidance(
        "The absence feed is silent", "Check the feed, or upload the absences", "/upload"
    ),
    "feed_problem": Guidance(
        "The absence feed has a problem", "Check the feed, and see what was delivered", "/deliveries"
    ),
    "markup_late": Guidance("The markup is late", "Run or approve the markup", "/markup"),
    "markup_unproven": Guidance("The markup is not proven best", "Review it, or solve it again", "/markup"),
    "markup_short_handed": Guidance(
        "The board is short-handed", "Arrange cover for the short days", "/markup"
    ),
    "markup_breaks_rule": Guidance(
        "The markup breaks a rule", "Review the rule, and amend the markup", "/markup"
    ),
    "markup_out_of_date": Guidance("The markup is out of date", "Draft the smallest change", "/markup"),
    "days_off_to_restore": Guidance(
        "Days off are to be given back", "Restore them, or leave them, under Release", "/markup"
    ),
    "amendment_would_pay": Guidance(
        "An amendment would pay", "Re-solve, with as many moves as help", "/markup"
    ),
    "draft_carried_over": Guidance("A draft was carried over", "Approve it, or discard it", "/markup"),
}


def guidance_for(kind: str, *, has_day: bool, has_horizon: bool) -> Guidance:
    """A kind that is not listed, as from a later release, goes by what it is about."""
    title = kind.replace("_", " ").capitalize()
    if has_day:
        unlisted = Guidance(title, "See the day", "/day")
    else:
        unlisted = Guidance(title, "See the markup", "/markup") if has_horizon else Guidance(title, "", None)
    return _KINDS.get(kind, unlisted)
