"""Extended WRSI and the WRSI Outlook, for the season under way and for past ones."""

from .hindcast import QUANTILES as QUANTILES
from .outlook import failed_to_start as failed_to_start
from .summaries import skill_by_lead as skill_by_lead
