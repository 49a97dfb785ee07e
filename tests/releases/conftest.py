import pytest

from tests.releases.old_code import old_code


@pytest.fixture(scope="session")
def old():
    with old_code("0.1.0") as code:
        yield code


@pytest.fixture
def old_http(old, tmp_path, clock):
    with old.serving(f"sqlite:///{tmp_path}/old.db", clock) as http:
        yield http
