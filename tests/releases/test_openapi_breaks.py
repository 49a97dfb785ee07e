import json
from copy import deepcopy
from pathlib import Path

import pytest

from polyra.api.app import create_app
from polyra.runtime.settings import Settings
from tests.releases.breaks import breaks

RELEASED = [json.loads(path.read_bytes()) for path in Path(__file__).parent.glob("*/openapi.json")]


def schema(document, name):
    return document["components"]["schemas"][name]


def field(document, name, of):
    return schema(document, of)["properties"][name]


def test_no_released_contract_is_broken():
    current = create_app(Settings()).openapi()
    assert RELEASED
    assert [line for released in RELEASED for line in breaks(released, current)] == []


@pytest.mark.parametrize(
    ("change", "finding"),
    [
        (lambda api: api["paths"].pop("/events"), "GET /events is gone"),
        (lambda api: api["paths"]["/events"]["get"]["parameters"].pop(), "limit is gone"),
        (lambda api: api["paths"]["/events"]["get"].update({"x-access": "admin"}), "another role"),
        (lambda api: schema(api, "Booking")["properties"].pop("reason"), "201.reason is gone"),
        (lambda api: schema(api, "ArrivalRequest")["required"].append("pool"), "now required"),
        (lambda api: field(api, "period", of="Booking").update(type="string"), "changed type"),
        (lambda api: field(api, "arrivals", of="BatchRequest").update(maxItems=9), "accepts less"),
        (lambda api: field(api, "role", of="KeyRequest")["enum"].pop(), "accepts less"),
        (lambda api: field(api, "effective", of="PoolChange").update(default="now"), "default"),
    ],
)
def test_a_break_is_noticed(change, finding):
    changed = deepcopy(RELEASED[0])
    change(changed)
    assert finding in " ".join(breaks(RELEASED[0], changed))
