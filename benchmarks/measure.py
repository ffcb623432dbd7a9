"""Timing shared by the benchmarks. Each compares its rivals in one run, on one machine."""

import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import llvmlite.binding as llvm
from dask.system import CPU_COUNT


def cpu_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The least CPU time, over all threads, of several runs after one that warms up."""
    work()
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def apart(function, *arguments):
    """Call a function in a fresh process."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def gigabytes(folder: Path) -> float:
    return sum(file.stat().st_size for file in folder.rglob("*")) / 1e9


def show(label: str, value: float, unit: str = "", target: str = "") -> None:
    print(f"{label:<58}{value:>10,.2f} {unit:<14}{target and 'target: ' + target}", flush=True)


def processor() -> str:
    """Its name, cores and widest vectors."""
    vectors = "AVX-512" if llvm.get_host_cpu_features().get("avx512f") else "no AVX-512"
    return f"{CPU_COUNT} cores of {llvm.get_host_cpu_name()} ({vectors})"
