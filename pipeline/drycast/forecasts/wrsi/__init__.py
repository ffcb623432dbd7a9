"""Extended WRSI and the WRSI Outlook, for the season under way and for past ones."""

from .districts import district_table as district_table
from .false_starts import clustered_starts as clustered_starts
from .hindcast import QUANTILES as QUANTILES
from .hindcast import hindcast as hindcast
from .outlook import failed_to_start as failed_to_start
from .outlook import outlook as outlook
from .plume import plume as plume
from .skill import skill_by_lead as skill_by_lead
from .skill import weighting_gain as weighting_gain
