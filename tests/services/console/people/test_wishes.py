"""A reserve's own ranking against roster files, by whichever way they come."""

import datetime as dt
import re

import pytest

from extraboard.domain.rankings import Ranking, as_ranked, conflicts
from extraboard.domain.roster import Reserve
from extraboard.feeds.following.follower import Follower
from extraboard.feeds.following.state import TABLE_OWNER
from extraboard.runtime.database import open_folder
from extraboard.runtime.migrate import migrate
from extraboard.services.absence_ingest.tables import REGISTER
from tests.services.console.agency import HERE
from tests.services.console.records.clerk import CHRISTMAS, ROSTER, Clerk, token, words
from tests.support.commands import extraboard
from tests.support.console import signed_in
from tests.support.garage import Garage, at
from tests.support.people import bearer, enrol, visitor

OWN, FILED = ["Mon-Tue", "Tue-Wed"], ["Wed-Thu", "Fri-Sat", "Thu-Fri"]
WITHOUT = re.sub(r"(,[\w-]+){3}$", "", ROSTER, flags=re.MULTILINE)
WITH_OTHERS = ROSTER.replace("Sat-Sun,Sat-Sun", "Sat-Sun,Wed-Thu", 1)


class Scene(Clerk):
    """Reserve 0801 has ranked."""

    def __init__(self, garage, console, folder):
        super().__init__(garage, visitor(console), folder)
        self.console.headers.update(signed_in("dispatcher"))
        self.import_folder()
        self.theirs = bearer(enrol(garage, "0801", ("reserve", "north", "0801")))
        self.rank(OWN)

    def rank(self, choices):
        self.console.put("/api/v1/me/choices", json={"choices": choices}, headers=self.theirs)
        self.wait()

    @property
    def counts(self):
        self.wait()
        return self.console.get("/api/v1/me", headers=self.theirs).json()["choices"]


@pytest.fixture
def scene(console_of, tmp_path):
    garage = Garage(
        open_folder(tmp_path / "store", durable=False), "absence-ingest", "markup-solver", "console"
    )
    garage.now = at(CHRISTMAS, 9)
    yield Scene(garage, console_of(garage), tmp_path / "north")
    garage.engine.dispose()


def test_a_ranking_yields_only_to_the_wishes_that_a_person_chose():
    now, listed = dt.datetime.now(dt.UTC), Reserve(id="R1", choices=FILED)
    own = Ranking(reserve="R1", choices=OWN, ranked_at=now, decided_at=now, against=FILED, yields=True)
    assert as_ranked([listed], {"R1": own}) == (listed,) and not conflicts([listed], {"R1": own})
    for later, is_conflict in (((), False), (("Sat-Sun",), True)):
        roster = [Reserve(id="R1", choices=later)]
        assert as_ranked(roster, {"R1": own})[0].choices == tuple(OWN)
        assert bool(conflicts(roster, {"R1": own})) == own.is_contested_by(roster[0]) == is_conflict


@pytest.mark.slow
def test_an_upload_leaves_their_wishes_alone_or_shows_the_conflict_first(scene):
    shown = scene.upload("roster.csv", WITHOUT.encode(), kind="reserves")
    assert scene.counts == OWN and "lose wishes: 0802" in shown and "ranked otherwise" not in shown
    assert "13 of 14 have not ranked" in scene.see("/roster/wishes") and "13 of 14" in scene.see("/roster")

    shown = scene.upload("roster.csv", WITH_OTHERS.encode(), kind="reserves")
    assert "Mon-Tue, Tue-Wed The file's: Wed-Thu, Fri-Sat, Thu-Fri" in shown
    assert scene.counts == OWN and "conflict" not in scene.see("/roster")

    third = ROSTER.replace("Sat-Sun,Sat-Sun", "Sat-Sun,Sun-Mon", 1).encode()
    stale = token(scene.preview("third.csv", third, kind="reserves", wishes="file"))
    scene.rank(OWN[::-1])
    assert "Nothing was sent" in words(
        scene.preview("third.csv", third, kind="reserves", wishes="file", confirm=stale)
    )
    scene.upload("third.csv", third, kind="reserves", wishes="file")
    assert scene.counts[0] == "Sun-Mon"
    assert "The office has put these" in words(scene.console.get("/me", headers=scene.theirs))
    scene.correct("undo", delivery=scene.delivery("third.csv"))
    assert scene.counts == OWN[::-1]


@pytest.mark.slow
def test_an_import_overrides_them_only_when_told_to(scene, tmp_path, time_machine):
    def imported(text, *flags):
        time_machine.move_to(scene.garage.now)
        if (scene.folder / "reserves.csv").read_text() != text:
            (scene.folder / "reserves.csv").write_text(text)
        done = extraboard("import", scene.folder, *flags, "--data-dir", tmp_path / "store")
        assert done.code == 0, done.err
        return done.err

    assert "0801" not in imported(WITHOUT) and scene.counts == OWN
    assert "0801 ranked Mon-Tue, Tue-Wed, and the file has Wed-Thu" in imported(WITH_OTHERS)
    assert scene.counts == OWN
    assert "now count" in imported(WITH_OTHERS, "--override-wishes") and scene.counts == FILED
    assert "0801" not in imported(WITH_OTHERS) and scene.counts == FILED
    scene.rank(OWN)
    assert scene.counts == OWN


@pytest.mark.slow
def test_a_followed_folder_leaves_the_conflict_to_a_person(scene):
    def follow(text):
        (scene.folder / "reserves.csv").write_text(text)
        follower = Follower(scene.garage.engine, REGISTER, scene.folder)
        follower.step(scene.garage.now)
        follower.close()

    def settle(counts, seen=None):
        page = scene.console.get("/roster/wishes", params=HERE).text
        seen = seen or re.search(r'name="seen" value="(.*?)"', page)[1]
        fields = HERE | {"reserve": "0801", "counts": counts, "seen": seen}
        return scene.console.post("/roster/wishes", data=fields).status_code

    migrate(scene.garage.engine, TABLE_OWNER)
    follow(WITHOUT)
    assert (
        scene.counts == OWN and "13 of 14" in scene.see("/roster") and "conflict" not in scene.see("/roster")
    )
    follow(WITH_OTHERS)
    assert scene.counts == OWN and "conflict with what 1 reserve ranked" in scene.see("/roster")
    assert (settle("roster", seen="an older page"), scene.counts) == (422, OWN)
    assert (settle("roster"), scene.counts) == (303, FILED)
    assert (settle("own"), scene.counts) == (303, OWN)
    assert "conflict" not in scene.see("/roster")
