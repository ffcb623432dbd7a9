"""Running the tasks that write a store's blocks, on threads or on a cluster."""

from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import Any

from dask import config
from dask.base import compute, get_scheduler
from dask.callbacks import Callback
from dask.core import istask
from dask.local import get_sync
from dask.optimization import cull
from dask.system import CPU_COUNT
from dask.task_spec import DataNode

from drycast.progress import progress

Advance = Callable[[], None]


def run_blocks(tasks: list[Any], label: str) -> list[Any]:
    """Compute Delayed objects that share one graph, with a progress bar."""
    if not tasks:
        return []
    client: Any = getattr(get_scheduler(), "__self__", None)
    with progress(label, len(tasks)) as advance:
        if hasattr(client, "scheduler_info"):
            return _on_cluster(client, tasks, advance)
        return _on_threads(tasks, advance)


def _on_cluster(client: Any, tasks: list[Any], advance: Advance) -> list[Any]:
    import distributed

    futures = client.compute(tasks, optimize_graph=False)
    try:
        for future in distributed.as_completed(futures):
            future.result()
            advance()
        return list(client.gather(futures))
    finally:
        client.cancel(futures)


def _on_threads(tasks: list[Any], advance: Advance) -> list[Any]:
    keys = [task.key for task in tasks]
    # A pool of our own is waited for, so that after a failure no task writes on unseen.
    with ThreadPoolExecutor(config.get("num_workers", None) or CPU_COUNT) as pool:
        if get_scheduler() is None and (graphs := _independent(dict(tasks[0].dask), keys)):
            # A thread takes a block from its inputs to its end, so memory holds one block each.
            running = [pool.submit(get_sync, *block) for block in zip(graphs, keys, strict=True)]
            try:
                for future in as_completed(running):
                    future.result()
                    advance()
                return [future.result() for future in running]
            finally:
                pool.shutdown(cancel_futures=True)
        last, where = set(keys), {} if get_scheduler() else {"pool": pool}
        with Callback(posttask=lambda key, *_: advance() if key in last else None):
            return list(compute(*tasks, optimize_graph=False, **where))


def _independent(graph: dict[Any, Any], keys: list[Any]) -> list[dict[Any, Any]]:
    """Each block's own graph, or none if there is one block, or blocks share work."""
    graphs = [cull(graph, [key])[0] for key in keys]
    uses = Counter(key for own in graphs for key in own)
    shared = any(count > 1 and _is_work(graph[key]) for key, count in uses.items())
    return [] if shared or len(keys) == 1 else graphs


def _is_work(node: Any) -> bool:
    return not isinstance(node, DataNode) and istask(node)
