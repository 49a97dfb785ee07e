"""A real PostgreSQL for tests and benchmarks, and databases of their own on it."""

import os
import uuid
from contextlib import contextmanager
from urllib.parse import urlsplit

import psycopg

from tests.support.cluster import Cluster


@contextmanager
def postgres_server():
    """The URL in POLYRA_TEST_DATABASE_URL, or that of a server started here."""
    if url := os.environ.get("POLYRA_TEST_DATABASE_URL"):
        yield url
        return
    with Cluster() as cluster:
        yield cluster.create(settings="").url


@contextmanager
def scratch_database(server_url, template=None):
    name, template = f"polyra_test_{uuid.uuid4().hex[:12]}", template or "template0"
    with psycopg.connect(server_url, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name} ENCODING 'UTF8' TEMPLATE {template}")
    parts = urlsplit(server_url)
    try:
        yield f"postgresql://{parts.netloc}/{name}{'?' * bool(parts.query)}{parts.query}"
    finally:
        with psycopg.connect(server_url, autocommit=True) as connection:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")
