"""Measure what work holds, and hand the memory of abandoned work back to the operating system."""

import ctypes
import gc
import sys
import threading
from types import FunctionType, ModuleType

import numpy as np
import pandas as pd
import pyarrow

# Through these, everything in the process could be reached.
_SHARED = (type, ModuleType, FunctionType, threading.Thread)


def megabytes_held(root: object) -> float:
    """The size of everything that can be reached from `root`. Tables that share columns count each."""
    seen: dict[int, object] = {}
    waiting, total = [root], 0
    while waiting:
        found = waiting.pop()
        if id(found) in seen or isinstance(found, _SHARED):
            continue
        seen[id(found)] = found
        total += sys.getsizeof(found)
        if isinstance(found, np.ndarray):
            waiting.append(found.base)
        elif not isinstance(found, pd.DataFrame | pd.Series | pd.Index):
            waiting += gc.get_referents(found)
    return total / 2**20


def release_memory() -> None:
    """Freed memory otherwise stays with the process, which then keeps the size of its busiest hour."""
    gc.collect()
    pyarrow.default_memory_pool().release_unused()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
