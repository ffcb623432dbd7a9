"""Figures of harvests and triggers."""

from .harvest import INDICATOR_NAMES as INDICATOR_NAMES
from .harvest import harvest_history as harvest_history
from .harvest import harvest_map as harvest_map
from .harvest import harvest_skill_plot as harvest_skill_plot
from .harvest import issue_name as issue_name
from .triggers import UNITS as UNITS
from .triggers import candidate_name as candidate_name
from .triggers import indicator_name as indicator_name
from .triggers import trigger_hits_plot as trigger_hits_plot
from .triggers import trigger_places_plot as trigger_places_plot
from .triggers import trigger_series_plot as trigger_series_plot
from .triggers import trigger_years_plot as trigger_years_plot
