import shutil
from contextlib import ExitStack, closing
from urllib.parse import urlsplit

import pytest

from polyra.api.app import create_app
from polyra.api.solver import Solver
from polyra.runtime.settings import Settings
from polyra.storage.database import Database
from polyra.storage.migrate import migrate
from polyra.storage.verify import verify
from tests.support.in_process import serving
from tests.support.postgres import postgres_server, scratch_database
from tests.support.server import OPERATOR_KEY
from tests.support.tenant import Clock, Tenant
from tests.webhooks.receiver import Receiver


@pytest.fixture(scope="session")
def postgres_url():
    with postgres_server() as url:
        yield url


@pytest.fixture(scope="session")
def sqlite_template(tmp_path_factory):
    file = tmp_path_factory.mktemp("template") / "polyra.db"
    _migrated(f"sqlite:///{file}")
    return file


@pytest.fixture(scope="session")
def postgres_template(postgres_url):
    with scratch_database(postgres_url) as url:
        yield urlsplit(_migrated(url)).path.removeprefix("/")


def _migrated(url):
    with closing(Database(url)) as opened:
        migrate(opened)
    return url


@pytest.fixture
def from_a_template():
    """Makes `database_url` a copy of a migrated database, which is quicker than migrating."""


@pytest.fixture(params=["sqlite", "postgres"])
def database_url(request, tmp_path):
    """An empty database. A test that uses this runs on both engines."""
    is_migrated = "from_a_template" in request.fixturenames
    template = is_migrated and request.getfixturevalue(f"{request.param}_template")
    if request.param == "sqlite":
        if template:
            shutil.copy(template, tmp_path / "polyra.db")
        yield f"sqlite:///{tmp_path}/polyra.db"
    else:
        with scratch_database(request.getfixturevalue("postgres_url"), template) as url:
            yield url


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def database(database_url, clock, from_a_template):
    with closing(Database(database_url, clock=clock)) as opened:
        migrate(opened)
        yield opened


@pytest.fixture(scope="session")
def solver():
    with closing(Solver("plans", in_line=100)) as shared:
        yield shared


@pytest.fixture
def start_replica(database, clock, solver):
    """Starts the service in this process, on the test's clock. At the end, counts must add up."""
    with ExitStack() as running:

        def start(**settings):
            given = {"operator_key": OPERATOR_KEY, "access_log": False, **settings}
            app = create_app(Settings(database_url=database.url, **given), clock, solver)
            return running.enter_context(serving(app))

        yield start
    assert [line for lines in verify(database).values() for line in lines] == []


@pytest.fixture
def http(start_replica):
    return start_replica()


@pytest.fixture
def receiver():
    with Receiver() as running:
        yield running


@pytest.fixture
def acme(http):
    return Tenant.create(http)
