"""Scores and significance, with one call shape: `score(forecast, truth, *, dim="season", ...)`.

- `dim` names the dimensions to score over. `dim=()` keeps the score of each case.
- An ensemble has the dimension `scenario`, and `weights=` weighs its members.
- `edges=` cuts values into categories; a value on an edge is in the lower one. Give numbers, or a
  DataArray over `edge` that varies by place or season. A forecast may also come as probabilities
  over `category`.
- An event is a value strictly below, or above, `threshold=`. A forecast without `scenario` is then
  the event's probability. Without a threshold, `truth` says whether the event happened.
- A case whose forecast or truth is missing is skipped. Results are lazy if any input is.
"""

import lazy_loader

__getattr__, __dir__, _names = lazy_loader.attach_stub(__name__, __file__)
# The forecasts use these too, but they are not public.
_PRIVATE = {"average", "ratio", "non_negative", "hits_and_misses"}
_PRIVATE |= {"check_test", "discoveries", "field_significance"}
__all__ = [name for name in _names if name not in _PRIVATE]
