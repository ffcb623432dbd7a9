"""The way out of this machine: who is asking, through which proxy, trusting which certificates."""

import ipaddress
import os
import re
import ssl
import threading
from contextlib import suppress
from functools import cached_property, partial
from pathlib import Path
from traceback import walk_tb
from typing import Any
from urllib.parse import quote
from urllib.request import getproxies, getproxies_environment, proxy_bypass

import certifi
import httpx
import truststore

from drycast import __version__
from drycast.errors import DrycastError
from drycast.io.download.failures import Misconfigured, Setback
from drycast.progress import log

PORTS = {"http": 80, "https": 443, "ftp": 21}
_PROXY_SCHEMES = ("http", "https", "socks5", "socks5h")
_HANDSHAKE = 20.0  # seconds
_LONGEST_CONTACT = 200
# What a proxy says when the trouble lies beyond it.
_BEYOND_PROXY = re.compile(r"^(5\d\d|408|429)\b|could not connect: (?!.*not (allowed|supported))")


def http_client(timeout: float) -> httpx.Client:
    """A client that leaves redirects to its caller, because each is a request to some host."""
    headers = {"User-Agent": user_agent(), "Accept-Encoding": "identity"}
    return httpx.Client(headers=headers, timeout=timeout, transport=_Routes(), trust_env=False)


def user_agent() -> str:
    contact = os.environ.get("DRYCAST_CONTACT", "").strip()
    if not contact.isprintable() or len(contact) > _LONGEST_CONTACT:
        raise DrycastError(
            "DRYCAST_CONTACT (in a job file, `contact`) must be one short line of text. "
            "Give an email address or a web address."
        )
    comment = quote(contact, safe=" @+:/<>,;=?&#%'")
    return f"drycast/{__version__}" + (f" ({comment})" if contact else "")


def without_login(url: object) -> str:
    """An address fit for a message."""
    return re.sub(r"://[^/]*@", "://", str(url), count=1)


def proxy_for(url: httpx.URL) -> httpx.URL | None:
    """The proxy that the environment or the system names for an address."""
    proxies = getproxies()
    kind = url.scheme if proxies.get(url.scheme) else "all"
    if not proxies.get(kind) or _is_exempt(url, proxies.get("no", "")):
        return None
    if not getproxies_environment() and proxy_bypass(url.host):  # Windows' or macOS's exceptions
        return None
    address = proxies[kind].strip()
    address = re.sub("^socks://", "socks5h://", address if "://" in address else f"//{address}")
    with suppress(httpx.InvalidURL):
        proxy = httpx.URL(address)
        proxy = proxy.copy_with(scheme=proxy.scheme or "http")
        if proxy.scheme in _PROXY_SCHEMES and proxy.host and (proxy.port or 0) < 2**16:
            return proxy
    raise DrycastError(
        f"{kind.upper()}_PROXY is not a proxy that drycast can use. Write it as http://host:port "
        "or socks5h://host:port, with any user:password@ percent-encoded, or unset it."
    )


def _is_exempt(url: httpx.URL, no_proxy: str) -> bool:
    """httpx reads NO_PROXY too, but ignores ranges of IPv4 and crashes on those of IPv6."""
    for entry in no_proxy.lower().replace(",", " ").split():
        name = entry.rpartition("://")[2].rstrip("/")
        if with_port := re.fullmatch(r"(\[.*\]|[^:]*):(\d+)", name):
            name = with_port[1]
            if int(with_port[2]) != (url.port or PORTS.get(url.scheme)):
                continue
        name = re.sub(r"[\[\]]", "", name)
        with suppress(ValueError):
            if ipaddress.ip_address(url.host) in ipaddress.ip_network(name, strict=False):
                return True
        if name == "*" or f".{url.host}".endswith(f".{name.lstrip('*.')}"):
            return True
    return False


class _Routes(httpx.BaseTransport):
    """Sends each request directly or through its proxy, and says which part of the way failed."""

    def __init__(self) -> None:
        self._ways: dict[httpx.URL | None, httpx.HTTPTransport] = {}
        self._lock = threading.Lock()

    @cached_property
    def _trust(self) -> ssl.SSLContext:
        return _trusted_authorities()

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        proxy = proxy_for(request.url)
        request.extensions["trace"] = partial(_guard_socks_handshake, [])
        try:
            return self._way(proxy).handle_request(request)
        except Exception as error:
            if explained := _explained(error, request.url, proxy):
                raise explained from error
            raise

    def _way(self, proxy: httpx.URL | None) -> httpx.HTTPTransport:
        with self._lock:
            if proxy not in self._ways:
                secure = proxy is not None and proxy.scheme == "https"
                trust = _trusted_authorities() if secure else None
                through = httpx.Proxy(proxy, ssl_context=trust) if proxy else None
                self._ways[proxy] = httpx.HTTPTransport(verify=self._trust, proxy=through)
            return self._ways[proxy]

    def close(self) -> None:
        for way in self._ways.values():
            way.close()


def _guard_socks_handshake(streams: list[Any], event: str, details: dict[str, Any]) -> None:
    """httpcore would wait for ever on a proxy that does not speak SOCKS, and leave it open."""
    if event.endswith("setup_socks5_connection.started"):
        streams.append(stream := details["stream"])
        stream.read = partial(stream.read, timeout=_HANDSHAKE)
    elif event.endswith("setup_socks5_connection.failed"):
        streams.pop().close()


def _trusted_authorities() -> ssl.SSLContext:
    """The system's, where an office installs its own; the usual ones; and any that are named."""
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.load_verify_locations(certifi.where())
    if file := os.environ.get("SSL_CERT_FILE"):
        try:
            context.load_verify_locations(file)
        except OSError:
            log.warning("SSL_CERT_FILE is ignored: %s is missing, or is no PEM certificate.", file)
    if folders := os.environ.get("SSL_CERT_DIR"):
        if any(Path(folder).is_dir() for folder in folders.split(os.pathsep)):
            context.load_verify_locations(capath=folders)
        else:
            log.warning("SSL_CERT_DIR is ignored: there is no folder %s.", folders)
    return context


def _explained(error: Exception, url: httpx.URL, proxy: httpx.URL | None) -> Setback | None:
    causes: list[BaseException] = [error]
    while (cause := causes[-1].__cause__ or causes[-1].__context__) and cause not in causes:
        causes.append(cause)
    for cause in causes:
        if isinstance(cause, ssl.SSLCertVerificationError):
            return Misconfigured(
                f"its certificate is not trusted ({getattr(cause, 'verify_message', cause)}). If "
                "your office has its own certificate authority, install it in the system, or set "
                "SSL_CERT_FILE to its PEM file. Otherwise check the address and the computer's date"
            )
    if proxy is None:
        return None
    said = str(error).rstrip(".") or type(error).__name__
    frames = (frame for cause in causes for frame, _ in walk_tb(cause.__traceback__))
    in_handshake = any("socks5" in frame.f_code.co_name for frame in frames)
    if isinstance(error, httpx.ProxyError):
        if not _BEYOND_PROXY.search(said):
            return proxy_refusal(url, proxy, said)
    elif isinstance(error, httpx.ConnectError | httpx.ConnectTimeout):
        return proxy_refusal(url, proxy, said, "gave no connection")
    elif in_handshake or type(error).__module__.startswith("socksio"):
        return proxy_refusal(url, proxy, said, "does not speak SOCKS 5")
    elif not isinstance(error, httpx.RequestError):
        return None
    return Setback(f"{said}, through the proxy {without_login(proxy)}")


def proxy_refusal(url: httpx.URL, proxy: httpx.URL, said: str, did: str = "refused") -> Setback:
    kind = url.scheme if getproxies().get(url.scheme) else "all"
    return Misconfigured(
        f"the proxy {without_login(proxy)} {did} ({said}). Check {kind.upper()}_PROXY, which may "
        f"need user:password@, ask for {url.host} to be allowed, or add it to NO_PROXY"
    )


def ftp_obstacle(url: httpx.URL, error: OSError) -> Setback | None:
    """FTP takes no proxy, so on a network that needs one it cannot connect."""
    proxies = getproxies()
    if proxies.keys() & {*PORTS, "all"} and not _is_exempt(url, proxies.get("no", "")):
        return Misconfigured(
            f"{error}. A proxy is set, but FTP does not go through one. Ask for direct FTP to "
            f"{url.host}, choose a source that is served by HTTPS, or fetch the files by other "
            "means and name their folder as `base` in a catalog file"
        )
    return None
