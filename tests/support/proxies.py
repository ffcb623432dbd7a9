"""Proxies on loopback. Whatever host is asked for, they connect to that port of 127.0.0.1."""

import base64
import select
import socket
import socketserver
import threading
from contextlib import suppress
from urllib.parse import urlsplit


class Proxy(socketserver.ThreadingTCPServer):
    """An "http" or "socks5h" proxy. With `login` it needs user:password; `refusal` is a reply."""

    daemon_threads = True

    def __init__(self, scheme, *, login=None, refusal=None):
        super().__init__(("127.0.0.1", 0), _Http if scheme == "http" else _Socks)
        self.login, self.refusal, self.connections = login, refusal, 0
        self.url = f"{scheme}://127.0.0.1:{self.server_address[1]}"

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.005,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


def _relay(client, port, first=b""):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)) as server:
        server.sendall(first)
        while True:
            for end in select.select([client, server], [], [])[0]:
                if not (data := end.recv(65536)):
                    return
                (server if end is client else client).sendall(data)


class _Http(socketserver.StreamRequestHandler):
    def handle(self):
        proxy, lines = self.server, []
        proxy.connections += 1
        while (line := self.rfile.readline()).strip():
            lines.append(line)
        if not lines or not lines[0].endswith(b"HTTP/1.1\r\n"):
            return
        method, target, _ = lines[0].decode().split()
        refusal = proxy.refusal
        if proxy.login and base64.b64encode(proxy.login.encode()) not in b"".join(lines):
            refusal = "407 Proxy Authentication Required"
        if refusal:
            self.wfile.write(f"HTTP/1.1 {refusal}\r\nContent-Length: 0\r\n\r\n".encode())
        elif method == "CONNECT":
            self.wfile.write(b"HTTP/1.1 200 OK\r\n\r\n")
            _relay(self.request, int(target.rpartition(":")[2]))
        else:
            _relay(self.request, urlsplit(target).port, b"".join(lines) + b"\r\n")


class _Socks(socketserver.StreamRequestHandler):
    def handle(self):
        self.server.connections += 1
        read = self.rfile.read
        read(read(2)[1])  # the ways to log in
        self.wfile.write(b"\x05\x00")
        kind = read(4)[3]
        read({1: 4, 4: 16}.get(kind) or read(1)[0])  # the host
        port = int.from_bytes(read(2))
        self.wfile.write(bytes([5, 2 if self.server.refusal else 0, 0, 1, *bytes(6)]))
        if not self.server.refusal:
            _relay(self.request, port)
