"""Time: the calendar, time stamps, and totals over coarser steps."""

from .aggregation import to_step as to_step
from .as_of import Date as Date
from .as_of import as_day as as_day
from .as_of import last_whole as last_whole
from .as_of import until as until
from .calendar import PER_YEAR as PER_YEAR
from .calendar import STEPS as STEPS
from .calendar import Dates as Dates
from .calendar import Numbers as Numbers
from .calendar import Step as Step
from .calendar import date_text as date_text
from .calendar import days_in_step as days_in_step
from .calendar import dekad_number as dekad_number
from .calendar import describe_period as describe_period
from .calendar import first_day as first_day
from .calendar import last_day as last_day
from .calendar import step_number as step_number
from .calendar import time_axis as time_axis
from .calendar import year_of as year_of
from .stamps import decode_time as decode_time
from .stamps import fill_gaps as fill_gaps
from .stamps import infer_step as infer_step
from .stamps import join_dates as join_dates
from .stamps import stamp_steps as stamp_steps
from .stamps import to_real_days as to_real_days
