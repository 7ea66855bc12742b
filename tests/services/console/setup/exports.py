"""An agency's synthetic files, as its own systems would write them, and an admin who fills in forms."""

from html.parser import HTMLParser

from extraboard.domain.calendar import DAY, days_between

DAYS = 35
ROSTER = "Garage,Badge,Name,Seniority,1st choice,2nd choice\n" + "".join(
    f"{garage},{first + n},Reserve {garage[0]}{n},{n},Sat/Sun,Sun/Mon\n"
    for garage, first, size in (("NORTH", 800, 7), ("SOUTH", 900, 5))
    for n in range(1, size + 1)
)


def export(today):
    """Each day, North has two sick calls, a vacation and a piece that is covered. South has one sick call."""
    rows = (
        "North;{};4711;101;0530;1330;SICK;;a private remark",
        "North;{};4712;140;1811;2611;SICK;;",
        "North;{};4713;112;0600;1400;VAC;;",
        "North;{};4714;118;0600;1400;SICK;5120;",
        "South;{};6001;201;0700;1500;SICK;;",
    )
    days = days_between(today - DAYS * DAY, today - DAY)
    lines = [row.format(f"{day:%m/%d/%Y}") for day in days for row in rows]
    return "\n".join(["Open work report", "Garage;Op Day;Badge;Piece;On;Off;Code;Relief;Remark", *lines, ""])


class Forms(HTMLParser):
    """What each form of a page would send, with its buttons' values apart."""

    def __init__(self, text):
        super().__init__()
        self.fields, self.buttons, self._open = [], [], None
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        said = dict(attributes)
        if tag == "form":
            self.fields.append({})
            self.buttons.append({})
        elif not self.fields:
            return
        elif tag in ("select", "textarea"):
            self._open = tag, said["name"]
        elif tag == "option" and self._open and ("selected" in said or self._open[1] not in self.fields[-1]):
            self.fields[-1][self._open[1]] = said["value"]
        elif tag == "input" and said.get("type") != "file":
            self.fields[-1][said["name"]] = said.get("value", "")
        elif tag == "button" and "name" in said:
            self.buttons[-1][said["name"]] = said["value"]

    def handle_data(self, text):
        if self._open and self._open[0] == "textarea":
            self.fields[-1][self._open[1]] = text

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self._open = None

    def having(self, name):
        return next(each | more for each, more in zip(self.fields, self.buttons) if name in each | more)  # noqa: B905


class Admin:
    """Goes through set-up. With several consoles, each request goes to the next."""

    def __init__(self, today, *consoles):
        self.consoles, self.fields = list(consoles), {}
        self.files = {"absences": ("export.csv", export(today)), "reserves": ("board.csv", ROSTER)}

    def go(self, step, answers=None):
        self.consoles.append(console := self.consoles.pop(0))
        reply = console.post("/setup", data=self.fields | (answers or {}) | {"go": step}, files=self.files)
        assert reply.status_code == 200, reply.text
        self.fields = Forms(reply.text).having("token")
        return reply.text

    def to_the_contract(self):
        self.go("columns", {"timezone": "America/Los_Angeles"})
        self.go("roster", {"absences.covered": "Relief"})
        return self.go("contract")

    def finish(self, **answers):
        return self.go("finish", {"rules.award": "seniority", "author": "Ann"} | answers)
