import io
import json
from pathlib import Path

import pytest

from tests.cli.commands import run_polyra
from tests.support.tenant import DELIVERIES

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)

FLAGS = "--time-column placed --for-column delivery --class-column tier --reference-column order"
LOG = """order,placed,delivery,tier
A1,2026-02-20 9:00,2026-03-04 08:00,express
A2,2026-02-20 9:30,2026-03-05 18:00,standard
"""


@pytest.fixture
def polyra(acme, tmp_path, monkeypatch, capsys):
    acme.configure(DELIVERIES)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("POLYRA_URL", str(acme.http.base_url))
    monkeypatch.setenv("POLYRA_KEY", acme.with_role("dispatch").key)
    Path("log.csv").write_text(LOG)
    return lambda flags, status=0: run_polyra(f"import log.csv {flags}", capsys, status)


def test_it_says_what_it_will_do_and_books_only_when_told(polyra, acme, monkeypatch):
    plan = "To book in pool 'default': 2 orders, for 2026-03-04 to 2026-03-05.\n"
    assert polyra("", status=2).err.endswith(f"polyra import log.csv {FLAGS}\n")
    assert polyra(f"{FLAGS} --dry-run").out == plan
    assert "--yes: nothing was booked" in polyra(FLAGS, status=2).err
    monkeypatch.setattr("sys.stdin", terminal := io.StringIO("n\n"))
    terminal.isatty = lambda: True
    assert "Nothing was booked" in polyra(FLAGS, status=1).err
    assert acme.every("/arrivals", "arrivals") == []

    assert polyra(f"{FLAGS} --yes").out == f"{plan}Booked 2 orders.\n"
    assert json.loads(polyra(f"{FLAGS} --yes --json").out)["already_accepted"] == 2


def test_an_order_that_is_left_fails_the_command(polyra):
    Path("log.csv").write_text(f"{LOG}A3,2026-02-20 9:40,2026-03-05 14:00,saver")
    printed = polyra(f"{FLAGS} --yes", status=1).out
    assert "  'A3': the pool has no window at that time on 2026-03-05" in printed
    assert printed.endswith("Booked 2 orders.\n")
