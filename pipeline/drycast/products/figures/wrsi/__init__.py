"""Figures of the WRSI forecasts."""

from .captions import day_name as day_name
from .captions import dekad_name as dekad_name
from .captions import filled_text as filled_text
from .captions import seasons_kept as seasons_kept
from .season import LAYERS as LAYERS
from .season import season_layers as season_layers
