"""What a release lives through while it is recorded. It ends in a crash, with work left undone."""

import json
import time

import sqlalchemy as sa

from tests.releases import views
from tests.releases.installation import absence, noon, retraction


def tell(site):
    _first_markups(site)
    _a_week_of_work(site)
    _leave_work_undone(site)


def _first_markups(site):
    site.travel(noon(1))
    site.ask("import", "north")
    site.run("--follow", "south")
    site.wait_for(lambda: len(site.get("divisions")) == 2)
    for division in ("north", "south"):
        site.wait_for(lambda division=division: len(site.get("markups", division=division)) == 3, 600)
    site.post(
        absence("north", "api-1", "2026-01-05", employee="E900"),
        absence("north", "api-2", "2026-01-06"),
        absence("north", "api-3", "2026-01-07", "13:00", "21:30"),
        absence("north", "api-4", "2026-01-07", employee="R2", role="reserve"),
        absence("north", "api-5", "2026-01-12", declared_at="2025-12-01T09:00:00-08:00"),
    )
    site.catch_up()
    site.stop()


def _a_week_of_work(site):
    site.travel(noon(8))
    site.ask("import", "later/week.csv", "--division", "north")
    site.deliver("snapshot-1.csv")
    site.run("--follow", "south")
    site.upload("north", "absences", "upload.csv")
    site.post(
        absence("north", "api-1", "2026-01-05", end="11:00", employee="E900", revision=1),
        retraction("north", "api-2", noon(8)),
        retraction("north", "0106-0", noon(8)),
        absence("east", "early", "2026-01-05"),  # parked, for east has no settings yet
    )
    site.deliver("snapshot-2.csv")  # retracts a row

    signed = ("--division", "north", "--for", "2026-01-04", "--author", "Dispatch")
    site.ask("amend", "--swap", "R1=R2", "--from", "2026-01-11", "--reason", "Evening classes", *signed)
    site.ask("approve", 1, *signed)
    site.ask("amend", "--pin", "R3=Wed-Thu", "--from", "2026-01-12", *signed)  # stays a draft
    site.upload("north", "reserves", "roster.csv")
    site.deliver("empty.csv")  # raises an alert
    site.wait_for(lambda: "feed_problem" in [alert["kind"] for alert in site.get("alerts")])
    _slip_in(site, absence("north", "bad", "2026-01-05", end="soon"))
    site.once_still(views.figures)


def _slip_in(site, event):
    """Only a topic brings a record that cannot be read, so this is the one step through a table."""
    row = {"type": event["type"], "body": json.dumps(event), "at": time.time() + site.shift}
    columns = "sender, topic, type, division, body, written_at, sent"
    values = "'payroll', 'absences', :type, 'north', :body, :at, false"
    with site.engine.begin() as connection:
        connection.execute(sa.text(f"INSERT INTO runtime_outbox ({columns}) VALUES ({values})"), row)
    site.engine.dispose()


def _leave_work_undone(site):
    site.stop()
    site.run("markup-solver", "console")  # so its solver has yet to load, which leaves time to kill it
    jobs = site.node.log.read_text().count("a job started")
    site.post(absence("north", "api-6", "2026-01-04", "15:00", "22:00"))
    site.submit(
        "/markup/amend",
        division="south",
        horizon="2026-01-04",
        author="Dispatch",
        reserve="R4",
        pin="Mon-Tue",
    )
    site.wait_for(lambda: site.node.log.read_text().count("a job started") > jobs, pause=0.01)
    site.node.kill()
    site.ask("import", "later/unread.csv", "--division", "north")

    status = site.ask("status")
    undone = {each["division"]: (each["jobs"], each["parked_events"] > 0) for each in status["divisions"]}
    assert undone == {"east": (0, True), "north": (0, False), "south": (1, False)}, status
    assert status["dead_letters"] and status["outbox_age_seconds"], status
