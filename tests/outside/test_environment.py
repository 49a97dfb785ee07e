"""What the host, libpq and Prometheus's library make of the environment."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from polyra.errors import Problem
from polyra.storage.database import Database
from polyra.storage.migrate import migrate
from tests.support.server import OPERATOR_KEY, Server, free_port, run_polyra
from tests.support.tenant import Tenant, problem

FOLDER = "PROMETHEUS_MULTIPROC_DIR"


def test_a_new_sqlite_file_is_its_owners_alone_and_an_old_one_keeps_its_mode(tmp_path):
    def modes():
        with closing(Database(f"sqlite:///{tmp_path}/p.db")) as database:
            migrate(database)
            return [
                (tmp_path / f"p.db{end}").stat().st_mode & 0o777 for end in ("", "-wal", "-shm")
            ]

    assert modes() == [0o600] * 3
    (tmp_path / "p.db").chmod(0o640)
    assert modes() == [0o640] * 3


def test_a_sqlite_that_can_corrupt_a_table_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 35, 4))
    with pytest.raises(Problem, match=r"3\.35\.5"):
        Database(f"sqlite:///{tmp_path}/p.db")
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 35, 5))
    Database(f"sqlite:///{tmp_path}/p.db").close()


@pytest.mark.parametrize("source", ["nowhere", "variables", "PGSERVICE", "service", "url"])
def test_libpqs_settings_are_obeyed_wherever_they_are_set(
    postgres_url, tmp_path, monkeypatch, source
):
    (tmp_path / "services").write_text("[shop]\nconnect_timeout=30\napplication_name=till\n")
    monkeypatch.setenv("PGSERVICEFILE", str(tmp_path / "services"))
    variables = {
        "variables": {"PGCONNECT_TIMEOUT": "30", "PGAPPNAME": "till"},
        "PGSERVICE": {"PGSERVICE": "shop"},
        "url": {"PGCONNECT_TIMEOUT": "7", "PGAPPNAME": "outranked"},
    }
    for name, value in variables.get(source, {}).items():
        monkeypatch.setenv(name, value)
    query = {"service": "service=shop", "url": "connect_timeout=30&application_name=till"}
    url = f"{postgres_url}{'&' if '?' in postgres_url else '?'}{query.get(source, '')}"
    with closing(Database(url)) as database, database.peek() as connection:
        name = connection.exec_driver_sql("SHOW application_name").scalar()
        used = connection.connection.driver_connection.info.get_parameters()
    expected = ("2", "polyra") if source == "nowhere" else ("30", "till")
    assert (used["connect_timeout"], name) == expected
    assert ("PGSERVICE" in os.environ) == (source == "PGSERVICE")


def test_an_empty_metrics_folder_is_no_folder(tmp_path):
    program = "from polyra.runtime import metrics as m; m.ACCEPTED.inc(); print(m.exposition())"
    printed = subprocess.check_output(
        [sys.executable, "-c", program], env=os.environ | {FOLDER: ""}, cwd=tmp_path, text=True
    )
    assert 'polyra_decisions_total{decision="accepted"} 1.0' in printed
    assert list(tmp_path.iterdir()) == []


def test_a_missing_metrics_folder_is_made_and_its_removal_is_named(tmp_path):
    folder, url = tmp_path / "run/metrics", f"sqlite:///{tmp_path}/p.db"
    with Server(url, environment={FOLDER: str(folder)}) as server, server.client() as http:
        operator = Tenant(http, OPERATOR_KEY)
        assert "polyra_queue_depth 0.0" in operator.get("/metrics").text
        folder.rename(tmp_path / "gone")
        assert FOLDER in problem(operator.get("/metrics"), 503, "metrics_unavailable")["detail"]
        assert http.get("/readyz").is_success


def test_a_metrics_folder_that_cannot_be_made_gets_one_line(tmp_path, monkeypatch):
    monkeypatch.setenv(FOLDER, f"{__file__}/metrics")
    refused = run_polyra("serve", "--port", free_port(), database_url=f"sqlite:///{tmp_path}/p.db")
    assert refused.stderr.startswith(f"polyra: {FOLDER}: cannot write in")
    assert refused.stderr.count("\n") == 1
