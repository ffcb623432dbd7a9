"""Forecasts and their hindcasts."""

import lazy_loader

__getattr__, __dir__, _names = lazy_loader.attach_stub(__name__, __file__)
# The commands and reports reach these through this package, but they are not public.
_PRIVATE = {"harvest", "residuals", "skill", "triggers", "wrsi"}
_PRIVATE |= {"Period", "describe_runs", "years_text"}
__all__ = [name for name in _names if name not in _PRIVATE]
