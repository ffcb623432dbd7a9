"""A folder served on loopback: as a web server does, and as Google Cloud Storage's JSON API does.

It counts what it sends. `faults` maps a part of a path to a status, or to "page" or "cut".
"""

import json
import re
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, quote, unquote, urlsplit

PAGE = b"<!DOCTYPE html><html><body>%s</body></html>"


class FileServer(ThreadingHTTPServer):
    def __init__(self, folder):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.folder, self.url = folder, f"http://127.0.0.1:{self.server_port}"
        self.ranges = self.etags = True
        self.faults, self.redirects, self.requests, self.sent = {}, {}, [], 0
        self.faulty_from = 0  # the first byte of the ranges that meet a fault

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *error):
        self.shutdown()
        self.server_close()

    def handle_error(self, request, address):
        """Clients hang up on replies that they do not want."""


class _Handler(BaseHTTPRequestHandler):
    def log_message(self, *words):
        pass

    def do_GET(self):
        address = urlsplit(self.path)
        path, query = unquote(address.path), parse_qs(address.query)
        self.server.requests.append((self.path, self.headers))
        span = re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", ""))
        fault = next((x for part, x in self.server.faults.items() if part in path), None)
        self.fault = fault if (int(span[1]) if span else 0) >= self.server.faulty_from else None
        if path in self.server.redirects:
            return self._send(302, Location=self.server.redirects[path])
        if self.fault == "page":
            return self._page("Sign in")
        if isinstance(self.fault, int):
            return self._send(self.fault)
        if cloud := re.fullmatch(r"(?:/download)?/storage/v1/b/(\w+)/o/?(.*)", path):
            if "alt" not in query:
                return self._objects(*cloud.groups(), query)
            path = cloud[2]
        return self._file(self.server.folder / path.lstrip("/"), span)

    def _file(self, file, span):
        if file.is_dir():
            names = [quote(x.name) + "/" * x.is_dir() for x in file.iterdir()]
            return self._page("".join(f'<a href="{name}">x</a>' for name in ["../", *names]))
        if not file.exists():
            return self._send(404)
        content = file.read_bytes()
        headers = {"ETag": f'"{file.stat().st_mtime_ns}"'} if self.server.etags else {}
        if not (span and self.server.ranges):
            return self._send(200, content, **headers)
        first, last = int(span[1]), min(int(span[2]), len(content) - 1)
        headers["Content-Range"] = f"bytes {first}-{last}/{len(content)}"
        return self._send(206, content[first : last + 1], **headers)

    def _objects(self, bucket, key, query):
        folder = self.server.folder
        files = {x.relative_to(folder).as_posix(): x for x in folder.rglob("*") if x.is_file()}

        def described(name):
            status = files[name].stat()
            facts = {"size": str(status.st_size), "generation": str(status.st_mtime_ns)}
            return {"kind": "storage#object", "bucket": bucket, "name": name, **facts}

        if key:
            return self._json(described(key)) if key in files else self._send(404)
        prefix = query.get("prefix", [""])[0]
        rests = [name.removeprefix(prefix) for name in sorted(files) if name.startswith(prefix)]
        deeper = {rest for rest in rests if "/" in rest and "delimiter" in query}
        items = [described(prefix + rest) for rest in rests if rest not in deeper]
        prefixes = sorted({f"{prefix}{rest.partition('/')[0]}/" for rest in deeper})
        return self._json({"kind": "storage#objects", "items": items, "prefixes": prefixes})

    def _json(self, answer):
        self._send(200, json.dumps(answer).encode(), **{"Content-Type": "application/json"})

    def _page(self, text):
        self._send(200, PAGE % text.encode(), **{"Content-Type": "text/html"})

    def _send(self, status, content=b"", **headers):
        self.send_response(status)
        for name, value in (headers | {"Content-Length": len(content)}).items():
            self.send_header(name, value)
        self.end_headers()
        self.server.sent += len(content)
        with suppress(ConnectionError):
            self.wfile.write(content[: len(content) // 2] if self.fault == "cut" else content)
