"""`python at.py SECONDS ARGUMENT...` is `extraboard ARGUMENT...` with the clock shifted by so many seconds.

A release's own Python runs this file, so it imports nothing from the tests.
"""

import sys
import time
from importlib.metadata import entry_points

if __name__ == "__main__":
    import time_machine

    (command,) = entry_points(group="console_scripts", name="extraboard")
    with time_machine.travel(time.time() + float(sys.argv.pop(1))):
        command.load()()
