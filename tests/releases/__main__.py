"""`make release-record REF=COMMIT` records a release, by running that commit's own code."""

import argparse
import json
import shutil
import subprocess
import tempfile
from importlib.metadata import version
from pathlib import Path

import sqlalchemy as sa

from tests.contract import folder as schemas
from tests.releases import folders, results, sequel, story, surface, views
from tests.releases.comparing import outline
from tests.releases.installation import Installation, noon
from tests.releases.recording import RECORDED, Recording, dump, restore
from tests.support import postgres
from tests.support.problems import INSTANCES, OPTIMA
from tests.support.programs import ROOT
from tests.support.uv import uv

_FILES = ("north", "south", "later")
_SOLVE = """
import json, sys, extraboard
solutions = (extraboard.solve(path, model=sys.argv[1]) for path in sys.argv[2:])
print(json.dumps([{"status": each.status, "objective": each.objective} for each in solutions]))
"""


def _output(*command, cwd=ROOT, **options):
    return subprocess.run(command, cwd=cwd, check=True, stdout=subprocess.PIPE, **options).stdout


def install(commit, folder):
    """Its Python, with the libraries that it had locked."""
    folder.mkdir()
    _output("tar", "-x", cwd=folder, input=_output("git", "archive", commit))
    uv("sync", "--frozen", "--no-dev", cwd=folder)
    python = folder / ".venv/bin/python"
    uv("pip", "install", "--python", python, f"time-machine=={version('time-machine')}", cwd=folder)
    return python


def offers(recording, python, scratch):
    recording.write("surface", json.loads(_output(python, "-P", surface.__file__, cwd=scratch)))
    recording.write("schemas", schemas.read(python.parents[2] / "schemas"))


def objectives(recording, python, scratch):
    paths, found = [INSTANCES / f"{name}.json" for name in OPTIMA], {}
    for model in results.MODELS:
        solved = json.loads(_output(python, "-c", _SOLVE, model, *paths, cwd=scratch))
        found[model] = dict(zip(OPTIMA, solved, strict=True))
    recording.write("objectives", found)


def replay(recording, python, scratch):
    folders.write_replayed(scratch)
    with Installation(scratch, python) as site:
        site.travel(noon(30))
        site.ask("replay", "west", "--data-dir", "replayed")
        recording.pack("replay", scratch, "west", "grown.csv", "replayed")
        said = {name: site.ask(*command) for name, command in results.BY_VALUE.items()}
        said |= {name: outline(site.ask(*command)) for name, command in results.BY_FIELD.items()}
        recording.write("commands", said)
        recording.write("replay", _follow(site, sequel.replaying))


def sqlite(recording, python, scratch):
    folders.write_live(scratch / "told")
    with Installation(scratch / "told", python) as site:
        story.tell(site)
        assert site.command("backup", "backup.sqlite").code == 0
        recording.pack("sqlite", site.folder, *_FILES, "store", "backup.sqlite")
        with site.engine.connect() as connection:
            log = connection.execute(sa.text("SELECT topic, body FROM runtime_outbox ORDER BY position"))
            recording.write("events", [[topic, json.loads(body)] for topic, body in log])
    recording.unpack("sqlite", scratch)
    with Installation(scratch, python) as site:
        recording.write("sqlite", _follow(site, sequel.opening, sequel.going_on))


def postgresql(recording, python, scratch):
    folders.write_live(scratch / "told")
    with postgres.server() as server:
        with Installation(scratch / "told", python, database_url=(url := server.new_database())) as site:
            story.tell(site)
            dump(url, site.folder / "dump.sql")
            recording.pack("postgresql", site.folder, *_FILES, "dump.sql")
        recording.unpack("postgresql", scratch)
        with Installation(scratch, python, database_url=restore(server, scratch / "dump.sql")) as site:
            recording.write("postgresql", _follow(site, sequel.opening, sequel.going_on))


def _follow(site, *sequels):
    steps = (step for each in sequels for step in each(site))
    return {name: site.once_still(look) if look is views.figures else look(site) for name, look in steps}


def main():
    parts = {part.__name__: part for part in (offers, objectives, replay, sqlite, postgresql)}
    parser = argparse.ArgumentParser(prog="python -m tests.releases", description=__doc__)
    parser.add_argument("ref", help="a commit or a tag")
    parser.add_argument("--only", choices=parts, action="append", help="record this part again")
    asked = parser.parse_args()
    found = subprocess.run(
        ["git", "rev-parse", "-q", "--verify", f"{asked.ref}^{{commit}}"], cwd=ROOT, stdout=subprocess.PIPE
    )
    if found.returncode:
        parser.error(f"{asked.ref!r} is no commit of this clone")
    commit = found.stdout.decode().strip()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        python, recording = install(commit, scratch / "release"), Recording(scratch / "recording")
        recording.folder.mkdir()
        for part in asked.only or parts:
            print(f"Recording {part}", flush=True)
            (scratch / part).mkdir()
            parts[part](recording, python, scratch / part)
        shutil.copytree(recording.folder, RECORDED / commit[:7], dirs_exist_ok=True)
    print(f"Wrote {(RECORDED / commit[:7]).relative_to(ROOT)}. Commit it.")


if __name__ == "__main__":
    main()
