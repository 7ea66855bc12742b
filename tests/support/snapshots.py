"""A garage that takes seconds to set up is set up once, and copied for each test."""

import itertools
import shutil
from contextlib import contextmanager

from extraboard.runtime.database import open_folder
from tests.support.garage import Garage


class Snapshot:
    def __init__(self, folder, prepare, *services):
        garage = Garage(open_folder(folder, durable=False), *services)
        prepare(garage)
        garage.engine.dispose()
        self.folder, self.services, self.now = folder, services, garage.now

    @contextmanager
    def copied(self, folder):
        garage = Garage(open_folder(shutil.copytree(self.folder, folder), durable=False), *self.services)
        garage.now, garage._keys = self.now, itertools.count(1_000_000)
        try:
            yield garage
        finally:
            garage.engine.dispose()
