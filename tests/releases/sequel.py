"""What is done with a recorded store: by the release when it is recorded, and by today's code in the tests.

Each step yields its name and a way to look. Older recordings rely on these steps, so only add to the end.
"""

import json
import shutil

from tests.releases import views
from tests.releases.folders import FIRST_DAY, days, stamp
from tests.releases.installation import absence, cloud_event, noon, retraction


def opening(site):
    """The console alone changes nothing that the other services stored."""
    site.travel(noon(9).replace(hour=1))  # five hours after the crash
    yield "at rest", views.at_rest
    site.run("console")
    site.catch_up()
    yield "opened", views.everything
    yield "pages", views.pages
    site.stop()


def going_on(site):
    site.travel(noon(9).replace(hour=2))
    site.run("--follow", "south")
    site.wait_for(lambda: site.drafts("south"))  # the job that the crash cut short
    site.catch_up()
    yield "resumed", views.figures
    yield "metrics", views.metrics

    _touch_every_day(site, "22:00", "23:00")  # before the files could put back what was lost
    yield "worked out anew", views.figures

    _send_the_same_files(site)
    site.catch_up()
    yield "the same files again", views.figures

    _correct_the_past(site)
    _touch_every_day(site, "04:00", "05:00")
    yield "corrected", views.figures
    site.stop()

    site.travel(noon(15))
    site.ask("import", "later/next-week.csv", "--division", "north")
    site.run("--follow", "south")
    for division in ("north", "south"):
        site.wait_for(lambda division=division: _latest_horizon(site, division) == "2026-01-18")
    site.catch_up()
    yield "a week later", views.figures
    site.stop()


def replaying(site):
    site.travel(noon(30))
    site.run("--data-dir", "replayed", command="serve")
    yield "served", views.everything
    site.node.kill()
    yield "run again", lambda site: site.ask("replay", "west", "--data-dir", "replayed")
    shutil.copy(site.folder / "grown.csv", site.folder / "west/absences.csv")
    yield "grown", lambda site: site.ask("replay", "west", "--data-dir", "replayed")


def _latest_horizon(site, division):
    return max(each["horizon_start"] for each in site.get("markups", division=division))


def _send_the_same_files(site):
    """As they were, and then saved anew, which the check for repeated events does not catch."""
    site.ask("import", "north")
    for name in ("north/absences.csv", "later/week.csv", "later/unread.csv", "south/export.csv"):
        stamp(site.folder / name, noon(9).replace(hour=0))
    for name in ("north", "later/week.csv", "later/unread.csv"):
        site.ask("import", name, "--division", "north")
    site.upload("north", "absences", "upload.csv")


def _touch_every_day(site, start, end):
    """One more absence has a day worked out again, from the absences that are stored."""
    past = days(FIRST_DAY, noon(7).date())
    site.post(
        *(absence(name, f"{day} {start}", day, start, end) for name in ("north", "south") for day in past)
    )
    site.catch_up()


def _correct_the_past(site):
    settings = {"name": "Synthetic east", "timezone": "America/Los_Angeles", "first_horizon": "2026-01-04"}
    east = {"division": "east", "effective_from": "2026-01-04", "settings": settings}
    site.post(
        absence("north", "api-3", "2026-01-07", "13:00", "16:00", revision=1),
        absence("north", "api-1", "2026-01-05", end="20:00", employee="E900") | {"id": "stale"},
        retraction("north", "1222-1", noon(9).replace(hour=2)),
        cloud_event("division.configured", "east", **east),  # frees what was parked
    )
    site.deliver("snapshot-3.csv")
    site.submit("/markup/approve", division="north", horizon="2026-01-04", draft=2, author="Dispatch")
    (letter,) = site.ask("dead-letters", "list")["dead_letters"]
    (site.folder / "mended.json").write_text(json.dumps(absence("north", "bad", "2026-01-05")))
    assert site.command("dead-letters", "resend", letter["id"], "--record", "mended.json").code == 0
