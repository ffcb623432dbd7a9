"""The cumulative deficit index, and its seasons."""

from .cdi import CUBIC_METRES_PER_HECTARE as CUBIC_METRES_PER_HECTARE
from .cdi import percent_anomaly as percent_anomaly
from .planting import season_length as season_length
from .planting import yearly_dates as yearly_dates
