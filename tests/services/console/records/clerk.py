"""Someone who keeps the records through the console's forms. The files in uploads/ are synthetic."""

import datetime as dt
import html
import re
from pathlib import Path

from extraboard.feeds.importing import import_folder
from extraboard.runtime import outbox
from tests.services.console.agency import HERE

UPLOADS = Path(__file__).parent / "uploads"
CHRISTMAS, EVE = dt.date(2026, 12, 25), dt.date(2026, 12, 24)
SIGNED = {"author": "Ann", "reason": "the first was wrong"}
SETTINGS = 'id = "north"\nname = "North"\ntimezone = "America/Los_Angeles"\nfirst_horizon = 2026-12-20\n'
ROSTER = "id,name,seniority,current_pattern,choice_1,choice_2,choice_3\n" + "".join(
    f"{800 + n:04},Operator {800 + n:04},{n},Sat-Sun,Sat-Sun,Fri-Sat,Thu-Fri\n" for n in range(1, 15)
)


def words(reply):
    """What a page says, without its markup."""
    main = reply.text.partition("<main")[2]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", main)).split())


def token(reply):
    """That of a button which can be pressed."""
    found = re.search(r'(?<!disabled) name="confirm" value="(\w+)"', reply.text)
    return found and found[1]


def option(reply, label):
    pattern = rf'name="option" value="(\w+)"[^>]*>\s*<span><b>{re.escape(label)}'
    return re.search(pattern, reply.text)[1]


class Clerk:
    def __init__(self, garage, console, folder):
        self.garage, self.console, self.folder = garage, console, folder

    def import_folder(self, mapping="", **files):
        self.folder.mkdir(exist_ok=True)
        (self.folder / "division.toml").write_text(SETTINGS + mapping)
        for name, text in ({"reserves": ROSTER} | files).items():
            if not (file := self.folder / f"{name}.csv").exists() or file.read_text() != text:
                file.write_text(text)
        with self.garage.engine.begin() as connection:
            outbox.write(connection, "import", import_folder(self.folder, self.garage.now).events)
        self.wait()

    def wait(self):
        self.garage.settle()
        self.garage.now += dt.timedelta(minutes=1)

    def see(self, path, **query):
        reply = self.console.get(path, params=HERE | query)
        assert reply.status_code == 200, reply.text
        return words(reply)

    def preview(self, name, content=None, kind="absences", **fields):
        content = (UPLOADS / name).read_bytes() if content is None else content
        return self.console.post(
            "/upload", data=HERE | {"kind": kind} | fields, files={"file": (name, content)}
        )

    def upload(self, name, content=None, *, answer=None, **fields):
        """Gives the preview that was confirmed."""
        if answer:
            fields["option"] = option(self.preview(name, content, **fields), answer)
        shown = self.preview(name, content, **fields)
        assert token(shown), words(shown)
        assert "Sent " in words(self.preview(name, content, **fields, **SIGNED, confirm=token(shown)))
        self.wait()
        return words(shown)

    def ask(self, action, **fields):
        return self.console.post("/correct", data=HERE | {"action": action} | fields)

    def correct(self, action, **fields):
        """Gives the preview, and the id of the delivery."""
        shown = self.ask(action, **fields)
        assert token(shown), shown.text
        sent = self.ask(action, **fields, **SIGNED, confirm=token(shown))
        assert sent.status_code == 303, sent.text
        self.wait()
        return words(shown), sent.headers["location"].rpartition("=")[2]

    def day(self, date=EVE):
        return self.console.get("/api/v1/absences", params=HERE | {"date": str(date)}).json()

    def hours(self, date=EVE):
        return self.day(date)["hours"]

    def which(self, date=EVE):
        """The fields that name a day's first absence."""
        page = self.console.get("/absences", params=HERE | {"date": str(date)})
        return {"date": str(date), "key": re.search(r"key=(\w+)", page.text)[1]}

    def delivery(self, title):
        """The id of the latest with that title."""
        return re.search(
            rf'id=(\w+)">{re.escape(title)}<', self.console.get("/deliveries", params=HERE).text
        )[1]
