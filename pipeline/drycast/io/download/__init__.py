"""A catalog source's files: which are due, their transfer, and the cache."""

from .cache import is_offline as is_offline
from .due import Destination as Destination
from .due import SourceFiles as SourceFiles
from .due import drop_files as drop_files
from .due import forecast_files as forecast_files
from .due import source_files as source_files
from .due import static_file as static_file
from .due import still_to_fetch as still_to_fetch
from .estimates import Estimate as Estimate
from .estimates import estimate as estimate
from .estimates import in_bytes as in_bytes
from .failures import Banned as Banned
from .hosts import one_run as one_run
from .network import http_client as http_client
from .network import user_agent as user_agent
from .newest import Newest as Newest
from .newest import newest_file as newest_file
from .outset import Look as Look
from .periods import InputFile as InputFile
from .periods import Period as Period
from .periods import is_due as is_due
from .periods import published_from as published_from
from .periods import today as today
from .room import Need as Need
