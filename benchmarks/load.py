"""Drive servers on loopback with wrk."""

import json
import secrets
import signal
import subprocess
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import psutil

SCRIPT = Path(__file__).with_name("requests.lua")
CONNECTIONS = 64
_LONGEST_SECONDS = 300


class Sample(NamedTuple):
    requests: int
    rate: float  # a second
    cpu_us: float  # of the workers, for each request
    median_ms: float
    p99_ms: float
    slowest_ms: float


def get(key, path):
    return f"{key} {path}"


def post(key, path, body):
    return f"{key} {path} {json.dumps(body, separators=(',', ':'))}"


def drive(servers, requests, during, connections=CONNECTIONS):
    """Send requests drawn from the list, for so many seconds or while a function runs.

    The servers share the connections.
    """
    with tempfile.NamedTemporaryFile("w") as file, ExitStack() as running:
        print(*requests, sep="\n", file=file, flush=True)
        each_has = connections // len(servers)
        wrks = [running.enter_context(_wrk(each.url, file.name, each_has)) for each in servers]
        try:
            for wrk in wrks:
                wrk.stdout.readline()  # it has begun
            cpu = _cpu_seconds(servers)
            during() if callable(during) else time.sleep(during)
        finally:
            for wrk in wrks:
                wrk.send_signal(signal.SIGINT)
        results = [json.loads(wrk.stdout.readlines()[-1]) for wrk in wrks]
        cpu = _cpu_seconds(servers) - cpu
    answered, errors = (sum(each[name] for each in results) for name in ("requests", "errors"))
    assert not errors, f"{errors} of {answered} requests failed"
    rate = sum(each["requests"] / each["seconds"] for each in results)
    latencies = map(max, zip(*(each["ms"] for each in results), strict=True))
    return Sample(answered, rate, 1e6 * cpu / max(answered, 1), *latencies)


def _wrk(url, file, connections):
    options = "-t1", f"-c{connections}", f"-d{_LONGEST_SECONDS}s", "--timeout=60s", "-s", SCRIPT
    command = ["stdbuf", "-oL", "wrk", *options, url, "--", str(secrets.randbits(31)), file]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)


def _cpu_seconds(servers):
    times = (psutil.Process(each.process.pid).cpu_times() for each in servers)
    return sum(each.user + each.system for each in times)
