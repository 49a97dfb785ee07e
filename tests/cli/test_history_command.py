import gzip
import json
from pathlib import Path

import pytest

from tests.cli.commands import run_polyra
from tests.support.tenant import DEPOT

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)

FLAGS = "--pool north --time-column at --class-column tier"


@pytest.fixture
def history(acme, tmp_path, monkeypatch, capsys):
    acme.configure(DEPOT | {"schedule": {"timezone": "UTC", "every": "1d"}}, "north")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("POLYRA_URL", str(acme.http.base_url))
    monkeypatch.setenv("POLYRA_KEY", acme.key)
    Path("jan.csv").write_text("at,tier\n2026-01-30 9:00,saver\n2026-01-31 9:00,express\n")
    return lambda line, status=0: run_polyra(f"history {line}", capsys, status)


def test_several_files_are_one_upload_that_can_be_shown_and_deleted(history):
    Path(".feb.log").write_bytes(gzip.compress(b"tier;at\nsaver;2026-02-02 9:00\ngold;\n"))
    printed = history(f"upload jan.csv .feb.log {FLAGS} --skip-bad-rows --hide-rejected").out
    assert (
        "from 2026-01-30 to 2026-02-02, uploaded on 2026-03-02. Orders: 3. Periods: 4." in printed
    )
    assert "whose further demand is estimated: 0." in printed
    assert "give --map VALUE=CLASS" in printed
    assert json.loads(history("show --pool north --json").out)["skipped_rows"] == 1
    history("delete --pool north")
    assert "has no uploaded log" in history("show --pool north", status=2).err


def test_too_few_flags_give_a_command_that_uploads(history):
    command = history("upload jan.csv --pool north", status=2).err.splitlines()[-1]
    assert command == f"  polyra history upload jan.csv {FLAGS}"
    assert "Orders: 2." in history(command.removeprefix("  polyra history ")).out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("jan.csv --size-column n", "--size-column: jan.csv has no column 'n'"),
        ("jan.csv --size-column tier", "jan.csv: 2 rows: 'saver' on line 2 is not a whole number"),
        ("gone.csv", "gone.csv: cannot read it"),
    ],
)
def test_a_refusal_names_the_file_and_the_flag(history, line, message):
    assert history(f"upload {line} {FLAGS}", status=2).err.startswith(f"polyra: {message}")


def test_an_upload_says_what_it_replaces_and_a_dry_run_stores_nothing(history):
    history(f"upload jan.csv {FLAGS}")
    Path("feb.csv").write_text("at,tier\n2026-02-02 9:00,saver\n")
    printed = history(f"upload feb.csv {FLAGS} --dry-run").out
    assert "It would replace 2 orders (2026-01-30 to 2026-01-31)." in printed
    assert "It replaced 2 orders" in history(f"upload feb.csv {FLAGS}").out
