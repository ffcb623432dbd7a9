"""The cumulative deficit index, and its seasons."""

from .cdi import CUBIC_METRES_PER_HECTARE as CUBIC_METRES_PER_HECTARE
from .cdi import cdi as cdi
from .cdi import daily_deficit as daily_deficit
from .cdi import percent_anomaly as percent_anomaly
from .cdi import seasonal_deficit as seasonal_deficit
from .planting import calendar_day as calendar_day
from .planting import season_length as season_length
