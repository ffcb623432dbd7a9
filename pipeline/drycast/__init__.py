"""Drought indices, seasonal outlooks and maps of how far to trust them."""

import gc
from typing import Any

import lazy_loader

__version__ = "0.1.0"

# Names load on first use, so that `drycast --help` does not wait for Numba or Dask.
_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> Any:
    """Imports leave little garbage, and searching for it would take a fifth of their time."""
    thresholds = gc.get_threshold()
    if name not in __all__ or not thresholds[0] or gc.get_freeze_count():
        return _load(name)
    gc.set_threshold(0)  # not `gc.disable`, which Dask would notice on import and make lasting
    try:
        globals()[name] = found = _load(name)
        return found
    finally:
        gc.freeze()  # there and back, which counts all that was made as old, and so seldom searched
        gc.unfreeze()
        gc.set_threshold(*thresholds)
