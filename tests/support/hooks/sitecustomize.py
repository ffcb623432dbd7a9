"""Faults at exact moments, for processes that have this folder on their PYTHONPATH.

Each watches the process's own file operations, so drycast runs unaltered.
"""

import errno
import itertools
import json
import os
import re
import sys

FAULT = json.loads(os.environ.get("TEST_FAULT", "null"))
_seen = itertools.count(1)


def _strike(event, arguments):
    """Act at the `nth` rename onto a path that matches `onto`, in one process only."""
    if event != "os.rename" or not re.search(FAULT["onto"], str(arguments[1])):
        return
    if next(_seen) < FAULT["nth"]:
        return
    if FAULT["signal"] is None:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    try:
        os.close(os.open(FAULT["struck"], os.O_CREAT | os.O_EXCL))
    except FileExistsError:
        return
    os.kill(os.getpid(), FAULT["signal"])


def _record_compilations(path):
    from numba.core import event

    class Recorder(event.Listener):
        def on_start(self, happened):
            with open(path, "a") as file:  # noqa: PTH123
                print(os.getpid(), happened.data.get("qualname"), file=file)

        def on_end(self, happened):
            pass

    event.register("numba:run_pass", Recorder())


if FAULT:
    sys.addaudithook(_strike)
if "TEST_COMPILATIONS" in os.environ:
    _record_compilations(os.environ["TEST_COMPILATIONS"])
