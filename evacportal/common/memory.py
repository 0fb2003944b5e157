"""Keeping a long-lived process from holding memory that it no longer uses."""

import ctypes
import platform

# From glibc's malloc.h.
_M_MMAP_THRESHOLD = -3
_M_ARENA_MAX = -8


def give_back_promptly() -> None:
    """Call before starting threads.

    Left alone, glibc keeps a heap for each thread, and stops returning large blocks once it has seen one
    freed. Every thread would then stay as large as the most audio that it ever handled.
    """
    if platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_ARENA_MAX, 2)
        mallopt(_M_MMAP_THRESHOLD, 128 * 1024)
