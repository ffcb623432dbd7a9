FROM python:3.11-slim-bookworm

# GDAL, as rasterio's wheels bundle it, needs the system's expat.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libexpat1 \
    && rm -rf /var/lib/apt/lists/*

WORKDIR /opt/drycast
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY kernels kernels
COPY catalogs catalogs
COPY pipeline pipeline
RUN pip install --no-cache-dir --constraint constraints.txt '.[cluster,notebook]'

# A new volume on /data starts with these files and this owner.
RUN useradd --create-home --uid 1000 drycast && install -d -o drycast -g drycast /data /opt/kernels
COPY --chown=drycast:drycast notebooks /data/notebooks
USER 1000:1000
WORKDIR /data

# Downloads stay on the volume, where every service finds them.
ENV DRYCAST_CACHE=/data/.cache/downloads NUMBA_CACHE_DIR=/opt/kernels PYTHONUNBUFFERED=1

# For this machine's processor. On another kind, a container compiles what it uses.
RUN python -m drycast_kernels.ahead
CMD ["drycast", "--help"]
