"""The commands of the page, pasted into a shell that has a shop's three files."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.server import polyra_environment
from tests.support.tenant import CLASSES
from tests.support.tools import tool

DOCS = Path(__file__).parents[2] / "docs"
POOL = {
    "capacity": 4,
    "classes": CLASSES,
    "schedule": {"timezone": "UTC", "every": "1d"},
    "book_ahead": "7d",
    "policy": "forecast",
    "floor": "low",
}
HEADER = "id,booked,wanted,kind\n"


def commands_in(page):
    return re.findall(r"^```sh\n(.*?)^```", (DOCS / page).read_text("utf-8"), re.S | re.M)


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_the_path_ends_with_each_order_booked_once(acme, tmp_path):
    (tmp_path / ".venv").symlink_to(sys.prefix)
    (tmp_path / "pool.json").write_text(json.dumps(POOL))
    past = (
        f"{day}{n},2026-02-{day} 1{n}:00,2026-02-{day},{CLASSES[n % 3]['name']}\n"
        for day in range(10, 28)
        for n in range(3 + day % 2)
    )
    (tmp_path / "orders.csv").write_text(HEADER + "".join(past))
    coming = "1001,2026-03-02 08:00,2026-03-02,standard\n900,2026-03-01 08:00,2026-03-04,saver\n"
    (tmp_path / "coming.csv").write_text(HEADER + coming)
    call = re.search(r"^call\(\).*?}$", commands_in("api.md")[0], re.S | re.M)[0]
    tool("curl")
    environment = polyra_environment(key=acme.key, url=acme.http.base_url)
    printed = subprocess.check_output(
        [tool("bash"), "-ec", "\n".join([call, *commands_in("going-live.md")])],
        cwd=tmp_path,
        env=environment | {"no_proxy": "127.0.0.1"},
        text=True,
    )

    *sent, earnings, live, listed = (json.loads(x) for x in printed.splitlines() if x[:2] == '{"')
    assert [each["decision"] for each in (*sent, live)] == ["accepted", "rejected", "accepted"]
    assert "forecast" in earnings
    assert sorted(each["reference"] for each in listed["arrivals"]) == ["1001", "1003", "900"]
    assert acme.pool()["config"]["policy"] == "first_come"
