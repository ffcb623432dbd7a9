from .job_file import JobFile as JobFile
from .production import Production as Production
from .run import Run as Run
