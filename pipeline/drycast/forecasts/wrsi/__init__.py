"""Extended WRSI and the WRSI Outlook, for the season under way and for past ones."""

from .by_date import EVENTS as EVENTS
from .by_date import STEADY_BELOW as STEADY_BELOW
from .by_date import USEFUL_SKILL as USEFUL_SKILL
from .by_date import hindcast_by_date as hindcast_by_date
from .condition import LITTLE_RAIN_BELOW as LITTLE_RAIN_BELOW
from .condition import MOST as MOST
from .condition import Condition as Condition
from .districts import district_table as district_table
from .districts import worst_first as worst_first
from .false_starts import clustered_starts as clustered_starts
from .hindcast import ENOUGH_SEASONS as ENOUGH_SEASONS
from .hindcast import QUANTILES as QUANTILES
from .hindcast import hindcast as hindcast
from .monitoring import Monitoring as Monitoring
from .monitoring import Summary as Summary
from .outlook import failed_to_start as failed_to_start
from .outlook import is_awaiting as is_awaiting
from .outlook import is_desert as is_desert
from .outlook import is_overdue as is_overdue
from .outlook import outlook as outlook
from .plume import plume as plume
from .regions import Regions as Regions
from .skill import reliability_by_event as reliability_by_event
from .skill import skill_at_lead as skill_at_lead
from .skill import skill_by_lead as skill_by_lead
from .skill import weighting_gain as weighting_gain
