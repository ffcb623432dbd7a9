"""What drycast may do to a process that runs nothing else, as its command line does."""

import atexit
import gc

_ours = False


def take_over() -> None:
    """The libraries are a million objects that never die, so look for dead ones less often."""
    global _ours
    _ours = True
    gc.set_threshold(50_000, 20, 20)
    atexit.register(gc.freeze)


def is_ours() -> bool:
    return _ours
