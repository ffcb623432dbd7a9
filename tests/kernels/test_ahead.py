"""Kernels compiled by other processes, as for a first command and in the Docker image."""

import re
import sys
from pathlib import Path

import pytest

from drycast_kernels import ahead, ensemble
from drycast_kernels.cache import is_cached

ROOT = Path(__file__).parents[2]
MEAN = "drycast_kernels.ensemble", "ensemble_mean"


def test_the_image_compiles_every_kernel():
    sources = "".join(x.read_text("utf-8") for x in (ROOT / "kernels").rglob("*.py"))
    assert len(ahead.every_kernel()) == len(re.findall(r"^@kernel", sources, re.M))
    assert f"RUN python -m {ahead.__name__}\n" in (ROOT / "Dockerfile").read_text()


@pytest.mark.slow
def test_what_another_process_compiled_is_only_loaded(processes, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "kernels"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert not is_cached(*MEAN)
    with ahead.compiling([ensemble.ensemble_mean, ensemble.ensemble_quantiles]):
        processes.wait_until(lambda: any(tmp_path.glob("kernels/ensemble_quantiles*")))
    assert is_cached(*MEAN)
    use = "from {} import {} as mean; print(mean([1, 5], [3, 1]))".format(*MEAN)
    printed = processes.run(sys.executable, "-c", use, env={"TEST_COMPILATIONS": "compiled"})
    assert printed == "2.0\n"
    assert not (processes.folder / "compiled").exists()
