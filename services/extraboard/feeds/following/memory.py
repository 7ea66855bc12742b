"""Reading a long file leaves much behind, which a process that runs for years must not keep."""

import ctypes
import gc
import sys

LONG_FILE_BYTES = 2_000_000


def give_back_memory() -> None:
    """glibc keeps what a thread has freed for that thread alone, so the services could not use it."""
    gc.collect()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
