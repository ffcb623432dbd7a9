"""Proxies, certificates and the User-Agent, with servers and proxies on loopback."""

import ssl

import httpx
import pytest
import trustme

from drycast import __version__, catalog
from drycast.errors import DrycastError
from drycast.io.download import network, source_files
from mirror import Mirror
from proxies import Proxy

V3 = "chirps-v3-dekad"


def fetch(name=V3):
    return source_files(catalog.source(name)).files


@pytest.fixture
def plain(mirror):
    mirror.publish(V3, "2020-01-01", "2020-02-29")
    return mirror


@pytest.fixture
def secure(mirror, tmp_path, monkeypatch):
    """A mirror whose certificate comes from an office's own authority."""
    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "office.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "office.pem"))
    with Mirror(tmp_path / "secure", tls=context) as served:
        monkeypatch.setenv("DRYCAST_CATALOG", str(served.catalog))
        served.publish(V3, "2020-01-01", "2020-02-29")
        yield served


@pytest.mark.parametrize("site", ["plain", "secure"])
@pytest.mark.parametrize("scheme", ["http", "socks5h"])
def test_downloads_go_through_a_proxy(request, monkeypatch, site, scheme):
    request.getfixturevalue(site)
    with Proxy(scheme) as proxy:
        monkeypatch.setenv("ALL_PROXY", proxy.url.replace("socks5h", "socks"))  # as GNOME writes it
        assert len(fetch()) == 6
    assert proxy.connections


@pytest.mark.parametrize("site", ["plain", "secure"])
def test_a_proxys_login(request, monkeypatch, site):
    request.getfixturevalue(site)
    with Proxy("http", login="me:secret") as proxy:
        monkeypatch.setenv("ALL_PROXY", proxy.url.replace("//", "//me:mistaken@"))
        with pytest.raises(DrycastError, match=r"proxy .* refused .*407.*ALL_PROXY") as caught:
            fetch()
        assert "mistaken" not in str(caught.value)
        assert proxy.connections == 1
        monkeypatch.setenv("ALL_PROXY", proxy.url.replace("http://", "me:secret@"))
        assert len(fetch()) == 6


@pytest.mark.parametrize(
    ("site", "scheme", "refusal"),
    [
        ("secure", "http", "403 Forbidden"),
        ("plain", "http", "403 Forbidden"),
        ("plain", "http", "403 Forbidden\r\nX-Squid-Error: ERR_ACCESS_DENIED 0\r\nVia: 1.1 squid"),
        ("secure", "socks5h", True),
    ],
)
def test_a_proxys_refusal_is_no_ban(request, monkeypatch, tmp_path, site, scheme, refusal):
    request.getfixturevalue(site)
    with Proxy(scheme, refusal=refusal) as proxy:
        monkeypatch.setenv("ALL_PROXY", proxy.url)
        with pytest.raises(DrycastError, match=f"the proxy {proxy.url}") as caught:
            fetch()
    assert proxy.connections == 1
    assert "banned" not in str(caught.value)
    assert not list(tmp_path.rglob("refused.json"))


def test_a_403_inside_a_tunnel_is_the_hosts(secure, monkeypatch):
    secure.misbehave("chirps", 403)
    with Proxy("http") as proxy:
        monkeypatch.setenv("HTTPS_PROXY", proxy.url)
        with pytest.raises(DrycastError, match="banned"):
            fetch()


def test_a_proxy_that_is_not_there(plain, monkeypatch, drycast_cli):
    with Proxy("http") as proxy:
        monkeypatch.setenv("HTTP_PROXY", proxy.url)
    said = drycast_cli("catalog", V3, "--check", code=2)
    assert "gave no connection" in said
    assert "HTTP_PROXY" in said
    assert "Trying again" not in said


def test_a_proxy_of_the_other_kind(plain, monkeypatch):
    monkeypatch.setattr(network, "_HANDSHAKE", 0.05)
    with Proxy("http") as proxy:
        monkeypatch.setenv("ALL_PROXY", proxy.url.replace("http", "socks5"))
        with pytest.raises(DrycastError, match="does not speak SOCKS"):
            fetch()


@pytest.mark.parametrize("proxy", ["socks4://127.0.0.1:1", "http://127.0.0.1:x", "http://", "[::1"])
def test_a_proxy_that_is_no_address(plain, monkeypatch, proxy):
    monkeypatch.setenv("http_proxy", proxy)
    with pytest.raises(DrycastError, match="HTTP_PROXY is not a proxy"):
        fetch()


@pytest.mark.slow
def test_no_proxy_with_ipv6_and_ranges(plain, monkeypatch):
    monkeypatch.setenv("NO_PROXY", "::1,[::1],fd00::/8, localhost,127.0.0.0/8")
    with Proxy("http") as proxy:
        monkeypatch.setenv("HTTP_PROXY", proxy.url)
        assert len(fetch()) == 6
    assert not proxy.connections


@pytest.mark.parametrize(
    ("no_proxy", "host", "exempt"),
    [
        ("::1", "[::1]", True),
        ("[::1]:81", "[::1]:81", True),
        ("[::1]:81", "[::1]", False),
        ("::/120", "[::1]", True),
        ("::/120", "127.0.0.1", False),
        ("127.0.0.0/31", "127.0.0.2", False),
        (".localhost", "data.localhost", True),
        ("*.LOCALHOST:80", "data.localhost", True),
        ("host", "localhost", False),
        ("*", "localhost", True),
    ],
)
def test_what_no_proxy_exempts(monkeypatch, no_proxy, host, exempt):
    monkeypatch.setenv("HTTP_PROXY", "127.0.0.1:1")
    monkeypatch.setenv("NO_PROXY", no_proxy)
    assert (network.proxy_for(httpx.URL(f"http://{host}/a")) is None) == exempt


def test_ftp_behind_a_proxy(mirror, monkeypatch, today):
    mirror.publish("hobbins-refet-day", "2020-01-01", "2020-01-02")
    today("2020-01-04")
    with Proxy("http") as proxy:
        monkeypatch.setenv("FTP_PROXY", proxy.url)
        assert len(fetch("hobbins-refet-day")) == 2
        mirror.stop()
        with pytest.raises(DrycastError, match="FTP does not go through"):
            fetch("hobbins-refet-day")


def test_an_unknown_authority_is_not_retried(secure, monkeypatch, drycast_cli):
    monkeypatch.setenv("SSL_CERT_FILE", "gone.pem")
    said = drycast_cli("catalog", V3, "--check", code=2)
    assert "SSL_CERT_FILE is ignored: gone.pem" in said
    assert "certificate is not trusted" in said
    assert "Trying again" not in said


def test_stale_certificate_settings_stop_nothing(plain, monkeypatch, tmp_path):
    (tmp_path / "empty.pem").write_text("no certificate")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "empty.pem"))
    monkeypatch.setenv("SSL_CERT_DIR", str(tmp_path / "gone"))
    assert len(fetch()) == 6


def test_the_user_agent_has_a_contact_only_if_given(plain, monkeypatch):
    fetch()
    assert plain.agents == {f"drycast/{__version__}"}
    plain.agents.clear()
    monkeypatch.setenv("DRYCAST_CONTACT", "José (FAO) <jose@example.org>")
    fetch()
    assert plain.agents == {f"drycast/{__version__} (Jos%C3%A9 %28FAO%29 <jose@example.org>)"}


def test_a_contact_of_two_lines_is_refused(plain, monkeypatch):
    monkeypatch.setenv("DRYCAST_CONTACT", "me@example.org\r\nCookie: a")
    with pytest.raises(DrycastError, match="one short line"):
        fetch()
    assert not plain.requests
