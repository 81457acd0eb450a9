ARG BASE=python:3.11.13-slim-bookworm

FROM ${BASE} AS build
WORKDIR /source
COPY requirements.txt ./
RUN python3 -m venv /opt/refugia \
    && grep -v '^-e' requirements.txt > pinned.txt \
    && /opt/refugia/bin/pip install --no-cache-dir --only-binary :all: -r pinned.txt
COPY . .
RUN /opt/refugia/bin/pip install --no-cache-dir --no-deps . \
    && /opt/refugia/bin/pip uninstall -y pip \
    && cd /opt/refugia/lib/python3*/site-packages \
    && find numpy scipy numba -type d -name tests -prune -exec rm -r {} + \
    && rm -rf plotly/labextension dash/labextension

FROM ${BASE}
# Code compiled for a generic CPU is valid on whichever one runs the image.
ENV PATH=/opt/refugia/bin:$PATH \
    PORT=8050 \
    REFUGIA_CACHE=/opt/refugia/compiled \
    REFUGIA_CONTENT=/content \
    NUMBA_CPU_NAME=generic \
    OPENBLAS_NUM_THREADS=1 \
    MALLOC_ARENA_MAX=2 \
    PYTHONDONTWRITEBYTECODE=1
COPY --from=build /opt/refugia /opt/refugia
WORKDIR /app
COPY app.py gunicorn.conf.py ./
RUN mkdir /content && python3 -m refugia.cli.warmup && chmod -R a+rX /opt/refugia/compiled /app
USER 10001:10001
EXPOSE 8050
# The check asks directly: a proxy in HTTP_PROXY could not reach this container's own address.
HEALTHCHECK --interval=15s --timeout=5s --start-period=20s CMD ["python3", "-c", \
    "import os, urllib.request as web; web.build_opener(web.ProxyHandler({})).open(f\"http://127.0.0.1:{os.environ['PORT']}/healthz\")"]
CMD ["gunicorn", "app:server"]
