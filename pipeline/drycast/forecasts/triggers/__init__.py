"""Triggers: act when an indicator is as low as it is in one year of so many."""

from .bad_years import check_harvest_years as check_harvest_years
from .bad_years import listed_years as listed_years
from .bad_years import named_years as named_years
from .bad_years import poor_harvests as poor_harvests
from .record import trigger_record as trigger_record
from .watch import candidate_key as candidate_key
from .watch import made_for as made_for
from .watch import watch as watch
