import pytest

from polyra.analysis.driver import drive
from polyra.policies import make_terms
from tests.analysis.shop import SHOP, history_from, orders_of, sell
from tests.support.tenant import ok


@pytest.mark.parametrize("policy", ["forecast", "optimal", "first_come"])
def test_replay_and_a_server_decide_and_serve_alike(policy, acme, clock, tmp_path, caplog):
    config, orders = SHOP | {"policy": policy}, orders_of(days=7)
    history = history_from(orders, tmp_path, config)
    replayed = drive(history, make_terms(history.config))
    bookings = sell(acme, clock, orders, config)

    assert "the guard decides alone" not in caplog.text  # both would agree on that, too
    assert [each["decision"] == "accepted" for each in bookings] == replayed.accepted.tolist()
    assert 0.3 < replayed.accepted.mean() < 0.9
    reports = {each["period"]: each for each in acme.every("/service-phase", "reports")}
    served = (reports.get(each["served_in_period"]) for each in bookings)
    periods = (place >= 0 and history.periods[place] for place in replayed.served_in)
    assert [each and (each["date"], each["name"]) for each in served] == [
        (each.date.isoformat(), each.name) if each else None for each in periods
    ]

    earnings = ok(acme.get("/admin/pools/default/earnings"))
    assert earnings["reward"] == replayed.reward == sum(r["reward"] for r in reports.values())
    # The service can only estimate who would have cancelled, of those whom it turned away.
    counter = drive(history, make_terms(history.variant("first_come"))).reward
    error = 0 if policy == "first_come" else 0.06
    assert earnings["first_come"] == pytest.approx(counter, rel=error)
    assert earnings["hindsight"] == pytest.approx(history.hindsight, rel=0.06)
