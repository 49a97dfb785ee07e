"""Install Polyra into an empty environment outside the checkout, and use it as a stranger would.

check_install.py dist/polyra_service-0.3.0-py3-none-any.whl
check_install.py git+file:///path/to/a/clone
"""

import json
import os
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

REPLAY = "--pool sample/pool.json --time-column booked_at --class-column class --period 1d"
WAIT_SECONDS = 120

Call = Callable[..., bytes]


def check(source: str, folder: Path) -> None:
    subprocess.run([sys.executable, "-m", "venv", folder / "env"], check=True)
    subprocess.run([folder / "env/bin/pip", "install", "--quiet", source], check=True)
    assert list(folder.glob("env/lib/*/site-packages/polyra/py.typed"))
    print(polyra(folder, "--version"), polyra(folder, "migrate"), sep="", end="")
    use_replay(folder)
    use_service(folder)
    print(polyra(folder, "verify"), end="")
    use_demo(folder)
    print("Installed, replayed, served, booked, closed a period and shopped in the demo.")


def use_replay(folder: Path) -> None:
    polyra(folder, "sample")
    command = f"replay sample/generated-bookings.csv {REPLAY} --json --report r.html"
    replay = json.loads(polyra(folder, command))
    assert 0 < replay["policies"]["configured"]["reward"] <= replay["hindsight"]
    assert (folder / "r.html").stat().st_size


def use_service(folder: Path) -> None:
    key = json.loads(polyra(folder, "tenant create acme"))["admin_key"]
    with running(folder, "serve", "/readyz", key) as call:
        call("PUT", "/admin/pools/default", json.loads((folder / "sample/pool.json").read_text()))
        booking = json.loads(call("POST", "/arrivals", {"class": "express"}))
        report = json.loads(call("POST", "/service-phase", {"period": 1}))
        assert [each["id"] for each in report["served"]] == [booking["id"]]
        assert b"main.js" in call("GET", "/console")
        for path in ("/console/main.js", "/console/base.css", "/docs", "/openapi.json"):
            assert call("GET", path)


def use_demo(folder: Path) -> None:
    with running(folder, "demo", "/demo/api/week") as call:
        assert b"shop.js" in call("GET", "/demo")
        days = json.loads(call("GET", "/demo/api/week"))["days"]
        *_, window = (each for day in days for each in day["windows"] if each["open"])
        choice = {"window": window["id"], "option": window["open"][0], "attempt": "0" * 32}
        held = json.loads(call("POST", "/demo/api/orders", choice))
        paid = json.loads(call("POST", f"/demo/api/orders/{held['id']}/pay"))
        assert (held["status"], paid["status"]) == ("held", "booked")


def polyra(folder: Path, arguments: str) -> str:
    command = [folder / "env/bin/polyra", *arguments.split()]
    return subprocess.check_output(command, cwd=folder, env=environment(folder), text=True)


def environment(folder: Path) -> dict[str, str]:
    return {"HOME": str(folder), "PATH": os.defpath}  # so the default database lands here


@contextmanager
def running(folder: Path, subcommand: str, ready_path: str, key: str = "") -> Iterator[Call]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    headers = {"Authorization": f"Bearer {key}", "Content-Type": "application/json"}

    def call(method: str, path: str, body: object = None) -> bytes:
        data = None if body is None else json.dumps(body).encode()
        url = f"http://127.0.0.1:{port}{path}"
        with opener.open(urllib.request.Request(url, data, headers, method=method)) as answer:
            return answer.read()

    with (folder / "log").open("w") as log:
        command = [folder / "env/bin/polyra", subcommand, "--port", str(port)]
        server = subprocess.Popen(
            command, cwd=folder, env=environment(folder), stdout=log, stderr=log
        )
    try:
        deadline = time.monotonic() + WAIT_SECONDS
        while not answers(call, ready_path):
            if server.poll() is not None or time.monotonic() > deadline:
                sys.exit((folder / "log").read_text())
            time.sleep(0.2)
        yield call
    finally:
        server.terminate()
        server.wait()


def answers(call: Call, path: str) -> bool:
    try:
        call("GET", path)
    except OSError:
        return False
    return True


if __name__ == "__main__":
    given = sys.argv[1]
    with tempfile.TemporaryDirectory(prefix="polyra-install-") as scratch:
        check(str(Path(given).resolve()) if Path(given).exists() else given, Path(scratch))
