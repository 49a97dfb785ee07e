"""What an earlier release stored can be searched for and corrected as a new booking can."""

import pytest

from tests.releases.test_stored_data import RELEASES, database, facts  # noqa: F401
from tests.support.tenant import Tenant, ok


@pytest.mark.parametrize("facts", RELEASES, indirect=True)
def test_one_that_was_served_is_moved_or_cancelled(facts, http):  # noqa: F811
    acme = Tenant(http, facts["admin_key"])
    moved, cancelled, *_ = acme.every("/arrivals", "arrivals", status="served")
    wanted = {"period_id": acme.pool()["open_period"]["period_id"], "override": True}
    ok(acme.post(f"/arrivals/{moved['id']}/change", wanted | {"decided": "accepted"}))
    ok(acme.post(f"/arrivals/{cancelled['id']}/cancel", {"override": True}))
    path = f"/service-phase/{moved['served_in_period']}"
    assert [each["action"] for each in ok(acme.get(path))["amended"]] == ["moved", "cancelled"]
    assert f"served,{moved['id']}" not in acme.get(f"{path}/dispatch.csv").text


@pytest.mark.parametrize("facts", ["0.2.0"], indirect=True)
def test_its_reference_is_found_in_other_capitals(facts, http):  # noqa: F811
    acme = Tenant(http, facts["admin_key"])
    found = [acme.every("/arrivals", "arrivals", pool=each, q="ЗАКАЗ") for each in facts["grocers"]]
    assert {each["reference"] for listed in found for each in listed} == {"Заказ-9"}
