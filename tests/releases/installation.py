"""An installation on a shifted clock, reached only as its users reach it: by commands and over HTTP."""

import datetime as dt
import re
import shutil
import time
from pathlib import Path

import httpx

from tests.releases.folders import stamp
from tests.support.processes import Site

AT = Path(__file__).with_name("at.py")


def noon(day):
    """In January 2026, where the divisions are."""
    return dt.datetime(2026, 1, day, 20, tzinfo=dt.UTC)


def cloud_event(name, id_, **data):
    return {
        "specversion": "1.0",
        "id": id_,
        "source": "/payroll",
        "type": f"extraboard.{name}.v1",
        "data": data,
    }


def absence(division, id_, day, start="06:00", end="14:00", **more):
    times = {"start": f"{day}T{start}:00-08:00", "end": f"{day}T{end}:00-08:00"}
    key = f"{division}/{id_}/{more.get('revision', 0)}"
    return cloud_event("absence.reported", key, division=division, id=id_, **times, **more)


def retraction(division, id_, moment):
    data = {"division": division, "id": id_, "declared_at": moment.isoformat()}
    return cloud_event("absence.retracted", f"{division}/{id_}/gone", **data)


class Installation(Site):
    """Paths count from its folder, so that no store names the machine that wrote it."""

    def __init__(self, folder, python, **settings):
        super().__init__(folder, data_dir="store", **settings)
        self.python, self.shift, self.node = python, 0, None
        self.http = httpx.Client(timeout=120, trust_env=False)

    def __exit__(self, *error):
        self.http.close()
        super().__exit__(*error)

    @property
    def program(self):
        return self.python, "-P", AT, str(self.shift)

    def travel(self, moment):
        self.shift = moment.timestamp() - time.time()

    def ask(self, *arguments):
        return self.command(*arguments, "--json").json

    def run(self, *arguments, command="run"):
        self.node = self.start(*arguments, command=command).wait_until_ready()
        self.http.base_url = f"http://127.0.0.1:{self.node.port}"

    def stop(self):
        assert self.node.terminate() == 0

    def get(self, path, **query):
        answer = self.http.get(f"/api/v1/{path}", params=query)
        assert answer.status_code == 200, answer.text
        return answer.json()

    def post(self, *events):
        answer = self.http.post("/api/v1/events", json=events)
        assert (answer.status_code, answer.json()["accepted"]) == (202, len(events)), answer.text

    def submit(self, path, **form):
        answer = self.http.post(path, data=form)
        assert answer.status_code == 303, answer.text

    def upload(self, division, kind, name):
        form = {"division": division, "kind": kind}
        files = {"file": (name, (self.folder / "later" / name).read_bytes())}
        preview = self.http.post("/upload", data=form, files=files)
        confirm = re.search(r'name="confirm" value="([^"]+)"', preview.text)
        assert confirm, preview.text
        sent = self.http.post("/upload", data=form | {"confirm": confirm[1]}, files=files)
        assert sent.status_code < 400, sent.text

    def deliver(self, name):
        """To the followed folder, as written a moment ago."""
        hidden = Path(shutil.copy(self.folder / "later" / name, self.folder / "south/incoming/.writing"))
        stamp(hidden, dt.datetime.fromtimestamp(time.time() + self.shift - 3, dt.UTC))
        hidden.rename(hidden.with_name(name))

    def drafts(self, division):
        return [each["draft"] for each in self.get("markups", division=division) if each["draft"]]

    def catch_up(self):
        self.wait_for(lambda: self.node.metric("extraboard_lag_events") == 0)

    def once_still(self, look, seconds=8, enough=lambda seen: False):
        """What `look` gives once that is enough, or once nothing has happened for so many seconds."""
        seen, since = None, time.monotonic()
        while True:
            before, seen = seen, look(self)
            if enough(seen):
                return seen
            if seen != before:
                since = time.monotonic()
            elif time.monotonic() - since > seconds:
                return seen
            time.sleep(0.3)
