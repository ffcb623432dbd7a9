"""Rain by ENSO phase (Everingham 2007)."""

from .comparison import compare_phase_systems as compare_phase_systems
from .forecast import check_lead as check_lead
from .forecast import monthly_rain as monthly_rain
from .forecast import phase_forecast as phase_forecast
from .zone_rain import rainfall_index as rainfall_index
