"""Hand the memory of abandoned work back to the operating system."""

import ctypes
import gc
import sys

import pyarrow


def release_memory() -> None:
    """Freed memory otherwise stays with the process, which then keeps the size of its busiest hour."""
    gc.collect()
    pyarrow.default_memory_pool().release_unused()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
