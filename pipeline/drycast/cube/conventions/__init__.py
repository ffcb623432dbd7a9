"""What a record says about itself, obeyed alike for an array at the door and for files."""

from .ecmwf import is_evaporation as is_evaporation
from .ecmwf import lead_bounds as lead_bounds
from .layouts import Fold as Fold
from .layouts import clues as clues
from .layouts import find_fold as find_fold
from .layouts import on_one_axis as on_one_axis
from .layouts import preliminary_steps as preliminary_steps
from .meaning import interpret as interpret
from .periods import LENGTH as LENGTH
from .periods import Timing as Timing
from .periods import Told as Told
from .periods import has_starts as has_starts
from .periods import stated_periods as stated_periods
from .periods import timing as timing
from .periods import with_bounds as with_bounds
from .record import REINTERPRETED as REINTERPRETED
from .record import Meaning as Meaning
from .record import Record as Record
from .record import sample_rows as sample_rows
