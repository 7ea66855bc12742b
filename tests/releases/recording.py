"""A release's folder under recorded/: compressed JSON of what it gave, and archives of what it wrote."""

import json
import lzma
import subprocess
import tarfile
import tomllib
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

import psycopg

from tests.releases.comparing import losses
from tests.support.programs import require

RECORDED = Path(__file__).with_name("recorded")


@dataclass(frozen=True)
class Recording:
    folder: Path

    def read(self, name):
        return json.loads(lzma.decompress((self.folder / f"{name}.json.xz").read_bytes()))

    def write(self, name, value):
        (self.folder / f"{name}.json.xz").write_bytes(lzma.compress(json.dumps(value, indent=1).encode()))

    def pack(self, name, source, *members):
        """With the files' times, which an import and a followed folder go by."""
        with tarfile.open(self.folder / f"{name}.tar.xz", "w:xz") as archive:
            for member in members:
                archive.add(source / member, member, filter=_ownerless)

    def unpack(self, name, target):
        with tarfile.open(self.folder / f"{name}.tar.xz") as archive:
            archive.extraction_filter = getattr(tarfile, "data_filter", None)
            archive.extractall(target)

    def broken(self, name, then, now):
        """The losses, but for results that corrections.toml says were wrong."""
        path = self.folder / "corrections.toml"
        corrected = tomllib.loads(path.read_text()) if path.exists() else {}
        found = losses(then, now, name)
        return [line for line in found if not any(fnmatchcase(line, f"{each}: *") for each in corrected)]


def _ownerless(member):
    member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
    return member


def releases():
    return [Recording(folder) for folder in sorted(RECORDED.iterdir())]


def dump(url, path):
    """As plain statements, which any later PostgreSQL takes without its client programs."""
    command = [require("pg_dump", "apt-get install postgresql"), "--no-owner", "--rows-per-insert=500", url]
    lines = subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines(True)
    path.write_text("".join(line for line in lines if not line.startswith(("\\restrict", "\\unrestrict"))))


def restore(server, path):
    """The URL of a new database."""
    url = server.new_database()
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute(path.read_bytes())
    return url
