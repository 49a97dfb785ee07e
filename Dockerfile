ARG BASE=python:3.11-slim-bookworm

FROM ${BASE} AS build
RUN python -m venv /opt/polyra
ENV PATH=/opt/polyra/bin:$PATH
WORKDIR /source
COPY requirements.lock ./
RUN pip install --no-cache-dir --require-hashes -r requirements.lock
COPY pyproject.toml README.md ./
COPY app app
COPY migrations migrations
RUN pip install --no-cache-dir --no-deps .

FROM ${BASE}
RUN useradd --uid 10001 --create-home polyra && install -d -o polyra -g polyra /data
COPY --from=build /opt/polyra /opt/polyra
ENV PATH=/opt/polyra/bin:$PATH \
    POLYRA_DATABASE_URL=sqlite:////data/polyra.db \
    PYTHONUNBUFFERED=1
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
# http.client, because urllib would send this through any proxy named in the environment.
HEALTHCHECK --interval=5s --timeout=8s --start-period=60s CMD ["python", "-c", \
    "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/readyz'); assert c.getresponse().status == 200"]
CMD ["polyra", "serve", "--host", "0.0.0.0"]
