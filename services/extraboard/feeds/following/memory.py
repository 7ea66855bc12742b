"""Reading a long file leaves much behind, which a process that runs for years must not keep."""

import ctypes
import gc
import sys

LONG_FILE_BYTES = 2_000_000
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def give_back_memory() -> None:
    """glibc keeps what a thread has freed for that thread alone, so the services could not use it."""
    gc.collect()
    if sys.platform == "linux" and hasattr(libc := ctypes.CDLL(None), "malloc_trim"):
        # Left alone, both limits grow with the largest block ever freed, and a thread then keeps 60 MB.
        libc.mallopt(_M_MMAP_THRESHOLD, 1 << 20)
        libc.mallopt(_M_TRIM_THRESHOLD, 2 << 20)
        libc.malloc_trim(0)
