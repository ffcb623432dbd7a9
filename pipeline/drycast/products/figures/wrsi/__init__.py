"""Figures of the WRSI forecasts."""

from .by_date import DATE_LAYERS as DATE_LAYERS
from .by_date import date_name as date_name
from .by_date import season_by_date_plot as season_by_date_plot
from .by_date import skill_growth_plot as skill_growth_plot
from .captions import day_name as day_name
from .captions import dekad_name as dekad_name
from .captions import filled_text as filled_text
from .captions import is_climate_alone as is_climate_alone
from .captions import season_headings as season_headings
from .captions import season_name as season_name
from .captions import seasons_kept as seasons_kept
from .season import LAYERS as LAYERS
from .season import season_layers as season_layers
from .starts import after_opening as after_opening
from .starts import has_data as has_data
from .starts import usual_start_map as usual_start_map
