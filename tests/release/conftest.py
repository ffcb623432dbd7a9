"""The tests here never change, so private modules that have moved keep their names for them."""

import importlib
import sys

MOVED = {"drycast.jobs.commands": "drycast.cli"}

for old, new in MOVED.items():
    sys.modules[old] = importlib.import_module(new)
