from contextlib import ExitStack
from functools import cache

import pytest

from tests.releases.old_code import old_code


@pytest.fixture(scope="session")
def release():
    """Gives a release's code, by its version."""
    with ExitStack() as running:
        yield cache(lambda version: running.enter_context(old_code(version)))


@pytest.fixture
def serve_release(release, tmp_path, clock):
    """Gives a client of a release's service, on the test's clock and a new database."""
    with ExitStack() as running:
        yield lambda version: running.enter_context(
            release(version).serving(f"sqlite:///{tmp_path}/{version}.db", clock)
        )


@pytest.fixture
def old(release):
    return release("0.1.0")


@pytest.fixture
def old_http(serve_release):
    return serve_release("0.1.0")
