"""A mirror of the publishers' layouts on loopback, with synthetic files and faults to switch on.

    with Mirror(tmp_path, first="2020-01-01") as mirror:
        mirror.publish("chirps-v3-dekad", "2020-01-01", "2020-12-31")
        mirror.publish("chirps-v3-dekad", "2021-01-01", "2021-01-20", preliminary=True)
        mirror.misbehave("2020.03.1", 429, "cut")
        drycast_cli("ingest", "--source", "chirps-v3-dekad", "--catalog", mirror.catalog, ...)

`mirror.catalog` points every built-in source here. Set DRYCAST_TODAY to fix the date.
"""

import gzip
import hashlib
import io
import socket
import socketserver
import tarfile
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

import numpy as np
import pandas as pd
import pyogrio.raw
import rasterio
import rasterio.warp
import shapely
import xarray as xr
import yaml

from drycast import catalog

V2, V3 = "products/CHIRPS/v2.0", "products/CHIRPS/v3.0"
GPCC, PSL = "climate_environment/GPCC", "Projects/RefET/global/Gen-0/fine_resolution/data_v2"
# Written out again, not taken from the catalog, so that a slip in either shows.
# name: step, cell size, final file, preliminary file. P counts in the month, NN in the year.
LAYOUTS = {
    "chirps-v3-dekad": (
        "dekad",
        0.05,
        V3 + "/dekads/global/tifs/chirps-v3.0.%Y.%m.{P}.tif",
        V3 + "/prelim/dekads/global/tifs/chirps-v3.0.%Y.%m.{P}.tif",
    ),
    "chirps-v3-dekad-africa": (
        "dekad",
        0.05,
        V3 + "/dekads/africa/tifs/chirps-v3.0.%Y.%m.{P}.tif",
        V3 + "/prelim/dekads/global/tifs/chirps-v3.0.%Y.%m.{P}.tif",
    ),
    "chirps-v3-month": (
        "month",
        0.05,
        V3 + "/monthly/global/tifs/chirps-v3.0.%Y.%m.tif",
        V3 + "/prelim/monthly/global/tifs/chirps-v3.0.%Y.%m.tif",
    ),
    "chirps-v3-month-africa": (
        "month",
        0.05,
        V3 + "/monthly/africa/tifs/chirps-v3.0.%Y.%m.tif",
        V3 + "/prelim/monthly/global/tifs/chirps-v3.0.%Y.%m.tif",
    ),
    "chirps-v3-pentad": (
        "pentad",
        0.05,
        V3 + "/pentads/global/cogs/chirps-v3.0.%Y.%m.{P}.cog",
        V3 + "/prelim/pentads/global/tifs/chirps-v3.0.%Y.%m.{P}.tif",
    ),
    "chirps-v3-day": (
        "day",
        0.05,
        V3 + "/daily/final/rnl/cogs/%Y/chirps-v3.0.rnl.%Y.%m.%d.cog",
        V3 + "/daily/prelim/sat/%Y/chirps-v3.0.prelim.%Y.%m.%d.tif",
    ),
    "chirps-v2-dekad": (
        "dekad",
        0.05,
        V2 + "/global_dekad/tifs/chirps-v2.0.%Y.%m.{P}.tif.gz",
        V2 + "/prelim/global_dekad/tifs/chirps-v2.0.%Y.%m.{P}.tif",
    ),
    "chirps-v2-dekad-africa": (
        "dekad",
        0.05,
        V2 + "/africa_dekad/tifs/chirps-v2.0.%Y.%m.{P}.tif.gz",
        V2 + "/prelim/global_dekad/tifs/chirps-v2.0.%Y.%m.{P}.tif",
    ),
    "chirps-v2-month": ("month", 0.05, V2 + "/global_monthly/tifs/chirps-v2.0.%Y.%m.tif.gz", None),
    "chirps-v2-month-africa": (
        "month",
        0.05,
        V2 + "/africa_monthly/tifs/chirps-v2.0.%Y.%m.tif.gz",
        None,
    ),
    "chirps-v2-day": (
        "day",
        0.05,
        V2 + "/global_daily/tifs/p05/%Y/chirps-v2.0.%Y.%m.%d.tif.gz",
        V2 + "/prelim/global_daily/tifs/p05/%Y/chirps-v2.0.%Y.%m.%d.tif.gz",
    ),
    "chirps-v2-day-africa": (
        "day",
        0.05,
        V2 + "/africa_daily/tifs/p05/%Y/chirps-v2.0.%Y.%m.%d.tif.gz",
        V2 + "/prelim/global_daily/tifs/p05/%Y/chirps-v2.0.%Y.%m.%d.tif.gz",
    ),
    "tamsat-dekad": (
        "dekad",
        0.0375,
        "public/tamsat/rfe/data/v3.1/dekadal/%Y/%m/rfe%Y_%m-dk{P}.v3.1.nc",
        None,
    ),
    **{
        f"chirts-era5-t{end}-day": (
            "day",
            0.05,
            f"experimental/CHIRTS-ERA5/t{end}/tifs/daily/%Y/CHIRTS-ERA5.daily_T{end}.%Y.%m.%d.tif",
            None,
        )
        for end in ("min", "max")
    },
    "agera5-refet-dekad": (
        "dekad",
        0.1,
        "static/data/c3s/MAPSET/AGERA5-ET0-D/C3S.AGERA5-ET0-D.%Y-%m-D{P}.tif",
        None,
    ),
    "hobbins-refet-dekad": (
        "dekad",
        0.05,
        "products/Hobbins_RefET/ETos_p05_dekad_global/tifs/ETos_p05.%Y{NN}.tif",
        None,
    ),
    "hobbins-refet-dekad-africa": (
        "dekad",
        0.1,
        "products/Hobbins_RefET/ETos_p10_dekad_africa/tifs_gz/pet_%Y{NN}.tif.gz",
        None,
    ),
    "hobbins-refet-day": (
        "day",
        0.125,
        PSL + "/ETos_fine_%Y%m%d.nc",
        PSL + "/ETos_fine_%Y%m%d_preQAQC.nc",
    ),
    "usgs-pet-day": (
        "day",
        1,
        "downloads/sciweb1/shared/fews/web/global/daily/pet/downloads/daily/et%y%m%d.tar.gz",
        None,
    ),
    "gpcc-monitoring": (
        "month",
        1,
        GPCC + "/monitoring_v2022/%Y/monitoring_v2022_10_%Y_%m.nc.gz",
        None,
    ),
    "gpcc-first-guess": (
        "month",
        1,
        GPCC + "/first_guess/%Y/first_guess_monthly_%Y_%m.nc.gz",
        None,
    ),
}
SINCE_1960 = "months since 1960-01-01"
_STARTS = {"day": range(1, 32), "pentad": range(1, 27, 5), "dekad": (1, 11, 21), "month": (1,)}
_DAYS = {"day": 1, "pentad": 5, "dekad": 10, "month": 30}


class Request(NamedTuple):
    method: str
    path: str
    answer: int | str
    time: float


def step_dates(first, last, step):
    days = pd.date_range(first, last)
    return days[days.day.isin(_STARTS[step])]


def write_tif(values, west, north, size):
    """GeoTIFF bytes as CHIRPS writes them: north first, with -9999 undeclared."""
    profile = {"driver": "GTiff", "count": 1, "dtype": "float32", "crs": "EPSG:4326"}
    noisy = float(np.float32(size))
    with rasterio.MemoryFile() as memory:
        with memory.open(
            height=values.shape[0],
            width=values.shape[1],
            transform=rasterio.Affine(noisy, 0, west, 0, -noisy, north),
            **profile,
        ) as raster:
            raster.write(np.nan_to_num(values[::-1], nan=-9999), 1)
        return memory.read()


class Mirror:
    """Serves `folder`/site by HTTP, and by FTP for the sources that are published so.

    Maps have `shape` cells from the south-west `corner`. Dated sources begin on `first`.
    With `tls`, a server's SSL context, HTTP becomes HTTPS.
    """

    def __init__(self, folder, *, first="2020-01-01", shape=(6, 8), corner=(25, -16), tls=None):
        self.site, self.catalog = folder / "site", folder / "mirror.yml"
        self.site.mkdir(parents=True)
        self.first, self.shape, self.corner = pd.Timestamp(first).date(), shape, corner
        self.requests, self.faults = [], {}
        self.retry_after, self.latency = "0", 0
        self.agents, self.in_flight, self.most_in_flight = set(), [], 0
        self.servers = [
            ThreadingHTTPServer(("127.0.0.1", 0), _Http),
            socketserver.ThreadingTCPServer(("127.0.0.1", 0), _Ftp),
        ]
        http, ftp = (f"127.0.0.1:{server.server_address[1]}" for server in self.servers)
        self.url, self.ftp_url = f"http://{http}", f"ftp://{ftp}"
        if tls:
            self.servers[0].socket = tls.wrap_socket(self.servers[0].socket, server_side=True)
            self.url = f"https://{http}"
        self.write_catalog()

    def __enter__(self):
        for server in self.servers:
            server.mirror, server.daemon_threads = self, True
            server.handle_error = lambda *_: None  # clients that hang up are part of the tests
            threading.Thread(target=server.serve_forever, args=(0.005,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.stop()

    def stop(self):
        """From now on, connections are refused."""
        while self.servers:
            server = self.servers.pop()
            server.shutdown()
            server.server_close()

    def write_catalog(self, **keys):
        """`keys` go into every entry."""
        entries = {}
        for name, source in catalog.built_in("sources").items():
            host = self.ftp_url if source.base.startswith("ftp") else self.url
            entries[name] = {"base": host + urlsplit(source.base).path, "requests_per_second": 1e4}
            if name in LAYOUTS:
                entries[name]["first"] = self.first
            entries[name] |= keys
        self.catalog.write_text(yaml.safe_dump({"sources": entries}))

    def weather(self, name, day, *, preliminary=False, revision=0):
        """The synthetic map of a step in mm, south first. One corner is sea."""
        day, days = pd.Timestamp(day), _DAYS[LAYOUTS[name][0]] if name in LAYOUTS else 1
        random = np.random.default_rng([day.toordinal(), preliminary, revision])
        if "chirts" in name:
            values = random.normal(29 if "tmax" in name else 15, 1, self.shape)
        elif "et-" in name:
            values = np.round(random.uniform(3, 6, self.shape), 2) * days
        else:
            wetness = 2 + 1.8 * np.cos(2 * np.pi * (day.day_of_year - 15) / 365)
            values = random.gamma(2, wetness * days * random.uniform(0.4, 1.2), self.shape)
        values[0, 0] = np.nan
        return values.astype(np.float32)

    def expected(self, name, first, last, **options):
        """`weather` for each step from `first` to `last`, stacked."""
        days = step_dates(first, last, LAYOUTS[name][0])
        return np.stack([self.weather(name, day, **options) for day in days])

    def file(self, name, day, *, preliminary=False):
        step, _, *patterns = LAYOUTS[name]
        day = pd.Timestamp(day)
        part = list(_STARTS[step]).index(day.day) + 1
        number = (day.month - 1) * len(_STARTS[step]) + part
        return self.site / day.strftime(patterns[preliminary]).format(P=part, NN=f"{number:02}")

    def publish(self, name, first, last=None, *, preliminary=False, revision=0, weather=None):
        """Write the files of the steps that begin from `first` to `last`, and return them.

        Another `revision` has other values. `weather(day)` gives maps of your own.
        """
        step, size, *_ = LAYOUTS[name]
        files = []
        for day in step_dates(first, last or first, step):
            own = self.weather(name, day, preliminary=preliminary, revision=revision)
            file = self.file(name, day, preliminary=preliminary)
            files.append(self._write(file, weather(day) if weather else own, day, size))
        if (
            name == "hobbins-refet-dekad"
        ):  # the manual's tests stock only this, yet run shipped jobs
            self.publish("agera5-refet-dekad", first, last, revision=revision)
        return files

    def publish_forecast(self, issued, leads=range(16)):
        """A CHIRPS-GEFS issue. Its maps are `weather("chirps-gefs", day, revision=issue's day)`."""
        issued = pd.Timestamp(issued)
        for day in (issued + pd.Timedelta(days=lead) for lead in leads):
            path = f"products/CHIRPS-GEFS/v3/daily/global/{issued:%Y/%m/%d}/c3g_{day:%Y.%m.%d}.tif"
            values = self.weather("chirps-gefs", day, revision=issued.day)
            self._write(self.site / path, values, day, 0.05)

    def publish_land(self, country="ZMB"):
        """Borders, districts West and East, soil of 80 and 160 mm in stripes, and 40% cropland."""
        west, south = self.corner
        height, width = (0.05 * cells for cells in self.shape)
        middle, east, north = west + width / 2, west + width, south + height
        halves = {"West": (west, south, middle, north), "East": (middle, south, east, north)}
        boxes = shapely.to_wkb([shapely.box(*box) for box in halves.values()])
        folder = f"wmgeolab/geoBoundaries/raw/9469f09/releaseData/gbOpen/{country}"
        paths = [f"{folder}/ADM{n}/geoBoundaries-{country}-ADM{n}_simplified.geojson" for n in "12"]
        for path in (*paths, "50m_cultural/ne_50m_admin_0_countries.zip"):
            zipped = path.endswith(".zip")
            made = self.site.parent / ("land.shp.zip" if zipped else "land.geojson")
            names, driver = [np.array(list(halves), object)], "ESRI Shapefile" if zipped else None
            kind = {"geometry_type": "Polygon", "crs": "EPSG:4326", "driver": driver}
            pyogrio.raw.write(made, boxes, names, ["shapeName"], **kind)
            self.put(path, made.read_bytes())
            made.unlink()

        # Both have the size of the real ones, and hold values only around the mirror's cells.
        around = (west - 0.2, south - 0.2, east + 0.2, north + 0.2)
        soil = self.put("public/gyga/GYGA_Results/gyga_af_agg_erzd_tawcpf23mm__m_1km.tif", b"")
        grid = rasterio.Affine(1000, 0, -4.2e6, 0, -1000, 3e6)
        equal_area = "+proj=laea +lat_0=5 +lon_0=20 +datum=WGS84 +units=m"
        _sparse_tif(soil, (7500, 8000), grid, equal_area, around, np.int16([80, 160]), -9999)
        cropland = self.put("files/asap_mask_crop_v04.tif", b"")
        grid = rasterio.Affine(1 / 224, 0, -180, 0, -1 / 224, 75)
        _sparse_tif(cropland, (29346, 80640), grid, "EPSG:4326", around, np.uint8([40]), None)

    def publish_terciles(self, issued, below, variable="prate"):
        """An NMME issue. Its seasons begin in the next months, with these chances of below."""
        issued, (west, south) = pd.Timestamp(issued), self.corner
        start = (issued.year - 1960) * 12 + issued.month
        coords = {
            "target": ("target", start + np.arange(len(below)), {"units": SINCE_1960}),
            "lat": south + np.arange(2.0, -3, -1),
            "lon": (west + np.arange(-2.0, 3)) % 360,
        }
        low = np.float32(below)[:, None, None] * np.ones((5, 5), "f4")
        chances = {"prob_below": low, "prob_norm": (1 - low) / 2, "prob_above": (1 - low) / 2}
        fields = {name: (list(coords), x, {"units": "percent"}) for name, x in chances.items()}
        content = bytes(xr.Dataset(fields, coords).to_netcdf(engine="scipy"))
        self.put(f"NMME/prob/netcdf/{variable}.{issued:%Y%m}.prob.adj.seas.nc", content)

    def put(self, path, content):
        file = self.site / path
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content)
        return file

    def misbehave(self, text, *faults):
        """Answer the next requests whose path holds `text` with `faults`, one each.

        A fault is an HTTP status, or: "cut" (the connection drops halfway), "html" (a page in
        place of the data), "short" (half the file, as if it were all), "stall" (no answer),
        "hang up" (at once), or an address to redirect to.
        """
        self.faults[text] = list(faults)

    def downloads(self):
        return [x.path for x in self.requests if x.method != "HEAD" and x.answer in (200, 206)]

    def _next_fault(self, path):
        queues = (left for text, left in self.faults.items() if text in path and left)
        return next(queues, [None]).pop(0)

    def _write(self, file, values, day, size):
        west, south = self.corner
        north = south + size * values.shape[0]
        if ".nc" in file.name:
            lat = north - size * (np.arange(values.shape[0]) + 0.5)
            lon = west + size * (np.arange(values.shape[1]) + 0.5)
            content = _netcdf(values, day, lat, lon, file.name)
        elif ".tar" in file.name:
            content = _bil_in_tar(file.name.split(".")[0], values, west, north, size)
        else:
            content = write_tif(values, west, north, size)
        return self.put(file, gzip.compress(content, mtime=0) if file.suffix == ".gz" else content)


def _netcdf(values, day, lat, lon, file):
    gpcc, daily = file.endswith(".gz"), file.startswith("ETos")
    name, units = ("p", "mm/month") if gpcc else ("ETos" if daily else "rfe_filled", "mm")
    since = f"months since {day.year}-{day.month}-1 00:00:00" if gpcc else f"days since {day}"
    dims = ("time", "lat", "lon")
    data = xr.Dataset(
        {
            name: (dims, values[None, ::-1], {"units": units}),
            "s": (dims, np.ones_like(values)[None]),
        },
        {"time": ("time", [0.0], {"units": since}), "lat": lat, "lon": lon},
    )
    return bytes(data.to_netcdf(engine="scipy", encoding={name: {"_FillValue": -99999.99}}))


def _sparse_tif(file, shape, grid, crs, box, stripes, nodata):
    file.unlink()
    profile = {"count": 1, "dtype": stripes.dtype, "crs": crs, "transform": grid, "nodata": nodata}
    layout = {"tiled": True, "sparse_ok": True, "compress": "deflate"}
    bounds = rasterio.warp.transform_bounds("EPSG:4326", crs, *box)
    window = rasterio.windows.from_bounds(*bounds, grid).round_offsets().round_lengths()
    if window.row_off < 0 or window.col_off < 0:  # outside this map
        window = rasterio.windows.Window(0, 0, 1, 1)
    with rasterio.open(file, "w", "GTiff", shape[1], shape[0], **profile, **layout) as raster:
        row = np.resize(stripes, window.width)
        raster.write(np.tile(row, (window.height, 1)), 1, window=window)


def _bil_in_tar(stem, values, west, north, size):
    header = (
        f"BYTEORDER M\nLAYOUT BIL\nNROWS {values.shape[0]}\nNCOLS {values.shape[1]}\nNBANDS 1\n"
        f"NBITS 16\nPIXELTYPE SIGNEDINT\nNODATA -9999\nULXMAP {west + size / 2}\n"
        f"ULYMAP {north - size / 2}\nXDIM {size}\nYDIM {size}\n"
    )
    hundredths = np.nan_to_num(np.round(values[::-1] * 100), nan=-9999).astype(">i2")
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        for suffix, content in ((".bil", hundredths.tobytes()), (".hdr", header.encode())):
            member = tarfile.TarInfo(stem + suffix)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return buffer.getvalue()


class _Http(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self):
        mirror, path = self.server.mirror, unquote(self.path)
        if not mirror.servers:  # stopped, though this connection was still open
            self.close_connection = True
            return
        mirror.agents.add(self.headers["User-Agent"])
        mirror.in_flight.append(self)
        mirror.most_in_flight = max(mirror.most_in_flight, len(mirror.in_flight))
        time.sleep(mirror.latency)
        mirror.in_flight.remove(self)
        path = urlsplit(path).path if "://" in path else path  # as a proxy passes it on
        fault, file = mirror._next_fault(path), mirror.site / path.lstrip("/")
        body = file.read_bytes() if file.is_file() else None
        if fault == "html":
            body = b"<!DOCTYPE html><html><body>Down for maintenance</body></html>"
        elif fault == "short":
            body = body[: len(body) // 2]
        status, headers, body = self._answer(body, fault)
        mirror.requests.append(Request(self.command, path, fault or status, time.monotonic()))
        self.close_connection = fault in ("cut", "stall", "hang up")
        if fault == "hang up":
            return
        if fault == "stall":
            self.rfile.read(1)  # until the client hangs up
            return
        self.send_response(status)
        for key, value in (headers | {"Content-Length": len(body)}).items():
            self.send_header(key, value)
        self.end_headers()
        if self.command == "GET":
            self.wfile.write(body[: len(body) // 2] if fault == "cut" else body)

    do_HEAD = do_GET

    def _answer(self, body, fault):
        if isinstance(fault, int):
            return fault, {"Retry-After": self.server.mirror.retry_after}, b"<html>No</html>"
        if fault and "://" in fault:
            return 302, {"Location": fault}, b""
        if body is None:
            return 404, {}, b"<html>Not found</html>"
        tag = f'"{hashlib.sha256(body).hexdigest()[:16]}"'
        if self.headers["If-None-Match"] == tag:
            return 304, {"ETag": tag}, b""
        if self.headers["Range"] and self.headers["If-Range"] == tag:
            start = int(self.headers["Range"].removeprefix("bytes=").rstrip("-"))
            extent = f"bytes {start}-{len(body) - 1}/{len(body)}"
            return 206, {"ETag": tag, "Content-Range": extent}, body[start:]
        return 200, {"ETag": tag}, body

    def log_message(self, *_):
        pass


class _Ftp(socketserver.StreamRequestHandler):
    """As much of passive, anonymous FTP as a download needs. Of the faults, it has "cut"."""

    disable_nagle_algorithm = True

    def handle(self):
        mirror = self.server.mirror
        self._say("220 Ready")
        with socket.create_server(("127.0.0.1", 0)) as data, suppress(ConnectionError):
            port = data.getsockname()[1]
            for line in self.rfile:
                command, _, path = line.decode().strip().partition(" ")
                file = mirror.site / path.lstrip("/")
                if command in ("SIZE", "MDTM", "RETR") and not file.is_file():
                    mirror.requests.append(Request(command, path, 404, time.monotonic()))
                    self._say("550 No such file")
                elif command in ("SIZE", "MDTM"):
                    status = file.stat()
                    self._say(f"213 {status.st_size if command == 'SIZE' else status.st_mtime_ns}")
                elif command == "PASV":
                    self._say(f"227 Passive (127,0,0,1,{port // 256},{port % 256})")
                elif command == "RETR":
                    fault, body = mirror._next_fault(path), file.read_bytes()
                    mirror.requests.append(Request(command, path, fault or 200, time.monotonic()))
                    self._say("150 Sending")
                    with data.accept()[0] as connection:
                        connection.sendall(body[: len(body) // 2] if fault else body)
                    self._say("226 Done")
                else:
                    self._say("200 OK")

    def _say(self, text):
        self.wfile.write(text.encode() + b"\r\n")
