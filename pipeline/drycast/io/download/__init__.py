"""A catalog source's files: which are due, their transfer, and the cache."""

from .due import InputFile as InputFile
from .due import SourceFiles as SourceFiles
from .due import forecast_files as forecast_files
from .due import source_files as source_files
from .due import static_file as static_file
from .estimates import Estimate as Estimate
from .estimates import estimate as estimate
from .periods import Period as Period
from .periods import today as today
