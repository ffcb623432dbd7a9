"""Asking a server through fsspec: with which credentials, and what its failures mean."""

import os
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from typing import Any

import fsspec.config
import httpx
from tenacity import Retrying, retry_if_exception_type, stop_after_attempt, wait_exponential

from drycast.errors import DrycastError
from drycast.io.disk import cache_folder, is_full_disk
from drycast.io.download import is_offline, user_agent
from drycast.io.remote.address import Forbidden
from drycast.io.remote.web import TIMEOUT, Web

ATTEMPTS = 3
PAUSE = 1.0  # seconds after the first failure; it doubles
_SETTINGS = ("AWS_", "GOOGLE_", "STORAGE_EMULATOR", "CLOUDSDK_", "SSL_", "DRYCAST_CONTACT")
_WAYS_IN = {
    "s3": "Check the address and your AWS credentials. For a public bucket, FSSPEC_S3_ANON=true "
    "leaves them out; on EC2, FSSPEC_S3_ANON=false uses the machine's role.",
    "gs": "Check the address and GOOGLE_APPLICATION_CREDENTIALS. For a public bucket, "
    "FSSPEC_GS_TOKEN=anon leaves them out; on Google Cloud, FSSPEC_GS_TOKEN=cloud uses the "
    "machine's account.",
}


def ask(url: str, question: str, *arguments: Any, **options: Any) -> Any:
    """The answer of a method of fsspec's, or None if the server says there is no such file.

    Every other failure is an error, so that it can never pass for missing data.
    """
    if is_offline():
        raise DrycastError(
            f"{url} is not read, because this run is offline. Give a copy on disk, or leave out "
            "--offline and DRYCAST_OFFLINE."
        )
    scheme = url.partition(":")[0]
    settings = frozenset(item for item in os.environ.items() if item[0].startswith(_SETTINGS))
    patiently = Retrying(
        retry=retry_if_exception_type((ConnectionError, httpx.TransportError)),
        stop=stop_after_attempt(ATTEMPTS),
        wait=wait_exponential(PAUSE),
        reraise=True,
    )
    try:
        server = _file_system(scheme, os.getpid(), settings)
    except ImportError as error:
        raise DrycastError(
            f"Reading {url} needs {error.name}. Install it with: pip install 'drycast[cloud]'"
        ) from None
    except DrycastError:
        raise
    except Exception as error:
        raise DrycastError(
            f"The credentials for {url} cannot be used ({error}). Correct or unset them."
        ) from None
    try:
        return patiently(getattr(server, question), url, *arguments, **options)
    except FileNotFoundError:
        return None
    except DrycastError:
        raise
    except Exception as error:  # each library has its own, with no common ancestor
        raise _explained(error, url, scheme) from None


def _explained(error: Exception, url: str, scheme: str) -> DrycastError:
    said = (str(error).splitlines() or [type(error).__name__])[0].rstrip(".")
    if is_full_disk(error):
        return DrycastError(
            f"There is no room for {url} in {cache_folder()}. Free some, or set DRYCAST_CACHE."
        )
    refused = said.startswith("Forbidden") or getattr(error, "code", None) in (401, 403)
    if refused or isinstance(error, PermissionError):
        fix = "Check the address and its login. If it is a signed one, it may have expired."
        return Forbidden(f"Access to {url} is forbidden ({said}). {_WAYS_IN.get(scheme, fix)}")
    return DrycastError(
        f"{url} cannot be reached ({said}). Check the address and your connection, then try again."
    )


@lru_cache
def _file_system(scheme: str, process: int, settings: object) -> Any:
    """One for each process, since connections cannot be shared."""
    if scheme not in _WAYS_IN:
        return Web()
    fresh = {"use_listings_cache": False, "skip_instance_cache": True}
    return _s3(fresh) if scheme == "s3" else _gcs(fresh)


def _s3(options: dict[str, Any]) -> Any:
    s3fs = import_module("s3fs")
    own = fsspec.config.conf.get("s3", {})
    if "anon" in own:
        anonymous = str(own["anon"]).lower() not in ("false", "0", "no")
    else:
        session = import_module("botocore.session").Session(profile=own.get("profile"))
        # Anywhere but on EC2, asking the metadata service means a wait.
        session.get_component("credential_provider").remove("iam-role")
        anonymous = "key" not in own and session.get_credentials() is None
    config = {
        "user_agent": user_agent(),
        "read_timeout": TIMEOUT,
        "retries": {"total_max_attempts": ATTEMPTS},
    }
    config |= own.get("config_kwargs", {})
    return s3fs.S3FileSystem(anon=anonymous, config_kwargs=config, **options)


def _gcs(options: dict[str, Any]) -> Any:
    # The package's default class asks a second service about each bucket.
    gcsfs = import_module("gcsfs.core")
    usual = Path(os.environ.get("APPDATA") or Path.home() / ".config", "gcloud")
    login = Path(os.environ.get("CLOUDSDK_CONFIG", usual), "application_default_credentials.json")
    known = os.environ.get("GOOGLE_APPLICATION_CREDENTIALS") or login.is_file()
    # Without a token, gcsfs would ask the metadata service.
    own = fsspec.config.conf.get("gcs", {}) | fsspec.config.conf.get("gs", {})
    token = own.get("token") or ("google_default" if known else "anon")
    server = gcsfs.GCSFileSystem(token=token, **options)
    headers = server._get_headers
    server._get_headers = lambda *given, **more: (
        headers(*given, **more) | {"User-Agent": user_agent()}
    )
    return server
