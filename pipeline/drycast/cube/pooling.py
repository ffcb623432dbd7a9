"""Letting the blocks of a lazy array reach one verdict, though no task waits for another.

A reduction in the graph would hold every block in memory, or read each twice. Instead each block
leaves its piece in a pool as it goes by, and whichever completes the pool is given the sum.
"""

import operator
import sys
import threading
from collections.abc import Hashable
from contextlib import suppress
from functools import reduce
from typing import Any, NamedTuple

_MOST_POOLS = 64  # arrays under way at once; the oldest is forgotten
_POOLS: dict[str, dict[Any, Any]] = {}
_SUMS: dict[str, Any] = {}
_LOCK = threading.Lock()


class Pool(NamedTuple):
    name: str  # that of the array, which changes with its values and its chunks
    blocks: int

    def add(self, block: Hashable, piece: Any) -> Any:
        """The sum of every block's piece, or None while some block has yet to be read."""
        if self.blocks == 1:
            return piece
        if distributed := sys.modules.get("distributed"):
            with suppress(ValueError):  # this is no worker
                distributed.get_worker()
                return distributed.get_client().run_on_scheduler(_add, self, block, piece)
        return _add(self, block, piece)


def _add(pool: Pool, block: Hashable, piece: Any) -> Any:
    with _LOCK:
        pieces = _POOLS[pool.name] = _POOLS.pop(pool.name, {})
        if pool.name not in _SUMS:
            pieces[block] = piece
        if len(pieces) == pool.blocks:
            _SUMS[pool.name] = reduce(operator.add, (pieces.pop(key) for key in sorted(pieces)))
        for oldest in list(_POOLS)[:-_MOST_POOLS]:
            del _POOLS[oldest]
            _SUMS.pop(oldest, None)
        return _SUMS.get(pool.name)
