import json
import re
import shlex
import subprocess
import sys
from decimal import Decimal
from itertools import groupby
from pathlib import Path

import pytest

from polyra import samples
from polyra.cli import evidence_output, main
from polyra.cli.pool_file import read_pool_file

LOG = "sample/generated-bookings.csv"
FLAGS = "--pool sample/pool.json --time-column booked_at --period 1d"
REPLAY = f"replay {LOG} {FLAGS} --class-column class"
TUNE = f"tune {LOG} {FLAGS} --class-column class --min-guarantee"


@pytest.fixture
def polyra(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder that holds the sample."""

    def run(line, status=0):
        monkeypatch.setattr(sys, "argv", ["polyra", *shlex.split(line)])
        with pytest.raises(SystemExit) as ended:
            main()
        printed = capsys.readouterr()
        assert ended.value.code == status, printed.err
        return printed

    monkeypatch.chdir(tmp_path)
    run("sample")
    return run


def change_pool(**fields):
    path = Path("sample/pool.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | fields))


def shorten_log(rows=300):
    Path(LOG).write_text("".join(Path(LOG).read_text().splitlines(keepends=True)[: rows + 2]))


def test_the_command_that_sample_prints_replays_the_sample(polyra):
    suggested = polyra("sample 'my data'").out.splitlines()[-1].strip().removeprefix("polyra")
    table = polyra(suggested).out
    assert table.startswith(f"{len(samples.LOG.read_text().splitlines()) - 2:,} arrivals")
    assert re.search(r"policy, forecast, earns [\d.]+% more than first come", table)


def test_the_table_shows_what_the_json_holds(polyra):
    shorten_log()
    table, summary = polyra(REPLAY).out, json.loads(polyra(f"{REPLAY} --json").out)
    assert set(summary["policies"]) == {
        *("configured", "forecast_low", "forecast", "optimal", "ball_queyranne"),
        *("first_come", "first_come_waiting", "emsr_b"),
    }
    for name, row in summary["policies"].items():
        assert [name, f"{row['reward']:,}"] in [line.split()[:2] for line in table.splitlines()]
    assert "hides the demand that was turned away" in table


def test_a_pool_on_fixed_limits_is_told_what_the_forecast_would_earn(polyra):
    shorten_log()
    change_pool(policy="optimal", floor=None)
    printed = " ".join(polyra(f"{REPLAY} --hide-rejected").out.split())
    assert re.search(r"richest setting is the forecast.*? [\d.]+% more than first come", printed)
    assert re.search(r"58.0% under the safest fixed limits costs \d+", printed)
    assert "do not learn of the orders that they turn away" in printed


def test_a_counters_log_is_recognised_and_its_gain_estimated(polyra):
    title, header, *rows = Path(LOG).read_text().splitlines(keepends=True)[:900]
    days = [[*rows_of_a_day] for _, rows_of_a_day in groupby(rows, key=lambda row: row[:10])]
    Path(LOG).write_text("".join([title, header, *(row for day in days for row in day[:25])]))
    printed = " ".join(polyra(REPLAY).out.split())
    assert "cannot show a gain as it stands. Add --accepted-only" in printed
    assert "richest" not in printed
    tuned = json.loads(polyra(f"{TUNE} 0.25 --accepted-only --json").out)
    assert (tuned["policy"], tuned["helped"]) == ("forecast", True)
    assert tuned["sold_out"]["periods"] == sum(len(day) >= 25 for day in days[:-1])
    gain = tuned["sold_out"]["estimated_gain"]
    printed = " ".join(polyra(f"{REPLAY} --accepted-only").out.split())
    assert f"about {gain:.1%} more than first come" in printed


def test_sample_does_not_overwrite_an_edited_file(polyra):
    change_pool(capacity=7)
    assert "would be overwritten" in polyra("sample", status=2).err
    assert read_pool_file(Path("sample/pool.json")).capacity == 7


def test_prices_give_what_class_names_give(polyra):
    shorten_log()
    by_price = json.loads(polyra(f"replay {LOG} {FLAGS} --price-column price --json").out)
    assert by_price["policies"] == json.loads(polyra(f"{REPLAY} --json").out)["policies"]


def test_progress_and_notices_stay_out_of_the_json(polyra, monkeypatch):
    shorten_log()
    monkeypatch.setattr(evidence_output, "SECONDS_BETWEEN_LINES", 0)
    printed = polyra(f"{TUNE} 0.5 --json --output tuned.json")
    assert json.loads(printed.out)["guarantee"] >= 0.5
    assert "Searching for limits" in printed.err


def test_class_names_stay_text_in_the_table_and_the_report(polyra):
    shorten_log(900)  # enough for the plot to show dates
    names = ["<script>x</script>", "[bold]$a_{$", "[/]:smile:"]
    change_pool(classes=[{"name": name, "reward": n + 1} for n, name in enumerate(names)])
    printed = polyra(f"replay {LOG} {FLAGS} --price-column price --report report.html")
    page = Path("report.html").read_text()
    assert all(name in printed.out for name in names)
    assert "&lt;script&gt;x" in page
    assert "<script" not in page
    assert page.count('src="data:image/svg+xml') == page.count("src=") == 3


def test_replay_says_that_it_does_not_follow_the_schedule(polyra):
    shorten_log()
    change_pool(schedule={"timezone": "Asia/Tokyo", "every": "1h"})
    [note] = json.loads(polyra(f"{REPLAY} --json").out)["notes"]
    assert "schedule is not replayed: every period is 1d long, in Asia/Tokyo" in note


def test_the_tuned_pool_file_keeps_the_rest_and_earns_what_tune_said(polyra):
    reward = "4.0000000000000000001"
    schedule = {"timezone": "UTC", "cutoffs": [{"days": ["sat"], "at": "11:00", "capacity": 10}]}
    classes = json.loads(samples.POOL.read_text())["classes"]
    change_pool(schedule=schedule, classes=[*classes[:2], {"name": "express", "reward": reward}])
    result = json.loads(polyra(f"{TUNE} 0.5 --fixed-only --output tuned.json --json").out)
    tuned = read_pool_file(Path("tuned.json"))
    assert (tuned.policy, tuned.limits) == ("custom", result["limits"])
    assert tuned.classes[2].reward == Decimal(reward)
    assert tuned.schedule == read_pool_file(Path("sample/pool.json")).schedule
    assert any("lowest of any period" in note for note in result["notes"])

    title, header, *rows = Path(LOG).read_text().splitlines(keepends=True)
    held_out = sorted({row[:10] for row in rows})[result["periods"]["fitted"] :]
    Path(LOG).write_text("".join([title, header, *(row for row in rows if row[:10] in held_out)]))
    replayed = json.loads(polyra(f"{REPLAY} --pool tuned.json --json").out)
    assert replayed["policies"]["configured"]["reward"] == result["held_out"]["tuned"]
    assert json.loads(polyra("plan tuned.json --json").out)["guarantee"] == result["guarantee"]


def test_tune_prints_and_draws_the_trade_off(polyra):
    shorten_log()
    printed = polyra(f"{TUNE} 0.5 --plot trade-off.png")
    assert printed.out.count("chosen)") == 1
    assert Path("trade-off.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{TUNE} 0.9", "the best guarantee that tuned limits can keep is 0.56"),
        (f"{TUNE} 50", "--min-guarantee: give a share from 0 to 1"),
        (f"{TUNE} nan", "--min-guarantee: give a share from 0 to 1"),
        (f"{TUNE} 0.5 --output sample/../sample/pool.json", "is an input of this run"),
        (f"{REPLAY} --report {LOG}", "is an input of this run"),
        (f"{REPLAY} --report nowhere/report.html", "a folder that exists"),
        (f"replay missing.csv {FLAGS} --class-column class", "missing.csv: cannot read it"),
    ],
)
def test_a_mistake_gets_one_line_and_changes_no_file(polyra, line, message):
    printed = polyra(line, status=2)
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert message in printed.err
    assert Path("sample/pool.json").read_bytes() == samples.POOL.read_bytes()
    assert Path(LOG).read_bytes() == samples.LOG.read_bytes()


def test_a_replay_without_a_report_loads_no_plotting_or_workbook_code(polyra):
    shorten_log()
    command = [sys.executable, "-X", "importtime", "-c", "from polyra.cli import main; main()"]
    run = subprocess.run([*command, *REPLAY.split()], capture_output=True, text=True, check=True)
    assert "polyra.analysis.replay" in run.stderr
    assert not any(name in run.stderr for name in ("matplotlib", "openpyxl"))
