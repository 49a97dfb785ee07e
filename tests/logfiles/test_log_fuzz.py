"""Every damaged log gives a result or a clear 4xx. POLYRA_FUZZ_LOGS=20000 makes it a long run."""

import os
import re
from collections import Counter

import pytest
from pydantic import ValidationError

from polyra.api import log_jobs
from polyra.api.error_codes import status_of
from polyra.errors import Problem
from polyra.schemas.config import PoolConfig
from polyra.schemas.history import PreviewOptions, UploadOptions
from polyra.schemas.log_options import LogOptions
from tests.logfiles.fuzzing import damaged_log
from tests.support.tenant import DEPOT, at

LOGS = int(os.environ.get("POLYRA_FUZZ_LOGS", "200"))
WINDOWS = [
    {"name": "early", "days": ["mon", "tue"], "from": "08:00", "to": "12:00"},
    {"name": "late", "days": ["tue"], "from": "17:00", "to": "01:00"},
]
POOLS = [
    DEPOT,
    DEPOT | {"schedule": {"timezone": "America/Santiago", "every": "1d"}, "book_ahead": "2d"},
    DEPOT | {"schedule": {"timezone": "Europe/London", "windows": WINDOWS}},
]


def case(seed):
    content, options = damaged_log(seed)
    pool = POOLS[seed % len(POOLS)]
    if "schedule" in pool and seed % 4:
        options.pop("period", None)
    return content, options, pool


def check_refusal(status, code, detail, errors):
    assert 400 <= status < 500
    assert len(detail.encode()) < 5000
    assert not re.search(r"--(?!data-binary)[a-z]", detail), "a flag means nothing over HTTP"
    if code != "log_too_large":
        assert errors[0]["field"].split(".")[0] in {"body", "pool", *LogOptions.model_fields}


def learn(path, config, options):
    target = log_jobs.Target(config, {}, at("2026-03-02T09:00Z"))
    given = UploadOptions(**options, hide_rejected=True)
    summary = log_jobs.learn(path, target, given, 1_000_000).summary
    assert summary["arrivals"] > 0
    assert summary["from"] <= summary["to"]


def guess(path, config, options):
    unnamed = {name: value for name, value in options.items() if not name.endswith("_column")}
    given = PreviewOptions(**unnamed, partial=not path.stat().st_size % 2)
    preview = log_jobs.preview(
        path, log_jobs.Target(config, {}, at("2026-03-02T09:00Z")), given, 1_000_000
    )
    assert bool(preview.rows) != bool(preview.problem)
    preview.to_json()


def outcome(job, path, pool, options):
    try:
        LogOptions(**options)
    except ValidationError:
        return "never read"
    try:
        job(path, PoolConfig(**pool), options)
    except Problem as refusal:
        check_refusal(status_of(refusal), refusal.code, refusal.detail, refusal.extra.get("errors"))
        return "refused"
    return "read"


@pytest.mark.parametrize("job", [learn, guess])
def test_a_damaged_log_is_read_or_refused_clearly(tmp_path, job):
    path, outcomes = tmp_path / "log", Counter()
    for seed in range(LOGS):
        content, options, pool = case(seed)
        path.write_bytes(content)
        try:
            outcomes[outcome(job, path, pool, options)] += 1
        except Exception as error:
            error.add_note(f"seed {seed}: {options}")
            raise
    assert min(outcomes["read"], outcomes["refused"]) > LOGS / 20


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_the_same_holds_over_http(acme):
    statuses = set()
    for number, pool in enumerate(POOLS):
        acme.configure(pool | {"policy": "forecast"}, f"pool{number}")
    for seed in range(LOGS, LOGS + LOGS // 20):
        content, options, pool = case(seed)
        name = f"pool{POOLS.index(pool)}"
        answer = acme.request(
            "POST", f"/admin/pools/{name}/history", params=options, content=content
        )
        statuses.add(answer.status_code)
        if answer.status_code == 200:
            assert acme.get(f"/admin/pools/{name}/forecast").status_code == 200, seed
        else:
            told = answer.json()
            check_refusal(answer.status_code, told["code"], told["detail"], told.get("errors"))
    assert {200, 422} <= statuses
