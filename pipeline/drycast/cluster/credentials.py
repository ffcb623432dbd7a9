"""Keys that let a batch run's own workers, and nobody else, talk to its scheduler."""

import shlex
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from distributed.security import Security

from drycast.cluster.where import NoCluster
from drycast.progress import log

_PREFIX, _KEY, _CERTIFICATE = ".tls-", "key.pem", "certificate.pem"


@contextmanager
def temporary_keys(shared: Path) -> Iterator[Path]:
    """A private folder of new keys, within a `shared` folder that one run uses at a time."""
    try:
        made = Security.temporary()
    except ImportError:
        raise NoCluster(
            "A batch run needs the package cryptography, to keep others off its scheduler. "
            "Install the extra drycast[cluster]."
        ) from None
    for killed in shared.glob(f"{_PREFIX}*"):
        shutil.rmtree(killed, ignore_errors=True)
    with tempfile.TemporaryDirectory(prefix=_PREFIX, dir=shared, ignore_cleanup_errors=True) as own:
        folder = Path(own).absolute()
        for name, text in {_KEY: made.tls_worker_key, _CERTIFICATE: made.tls_ca_file}.items():
            (folder / name).touch(0o600)
            (folder / name).write_text(text, encoding="ascii")
        if folder.stat().st_mode & 0o077:
            log.warning(
                "%s ignores permissions, so whoever can read it can use this run's scheduler. "
                "To prevent that, choose an output (--out) on another shared disk.",
                shared,
            )
        yield folder


def security(keys: Path) -> Security:
    """For the scheduler and its client."""
    certificate, key = str(keys / _CERTIFICATE), str(keys / _KEY)
    files = {"tls_ca_file": certificate}
    for role in ("scheduler", "client", "worker"):
        files |= {f"tls_{role}_cert": certificate, f"tls_{role}_key": key}
    return Security(require_encryption=True, **files)


def worker_flags(keys: Path) -> list[str]:
    """For a job's script, which names the files and never holds a key."""
    files = {"--tls-ca-file": _CERTIFICATE, "--tls-cert": _CERTIFICATE, "--tls-key": _KEY}
    return [f"{flag} {shlex.quote(str(keys / name))}" for flag, name in files.items()]
