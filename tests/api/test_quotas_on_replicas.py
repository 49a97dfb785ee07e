"""Quotas hold however many replicas sell them, and `polyra verify` recounts what they rest on."""

from concurrent.futures import ThreadPoolExecutor

from polyra.storage.verify import verify
from tests.contract.grocer import WED, Grocer, accepted, ids, windows

QUOTAS = [
    {"name": "picking", "per": "date", "unit": "orders", "capacity": 30},
    {"name": "weight", "unit": "kg", "capacity": 25},
]


def test_two_replicas_sell_exactly_what_the_quotas_have(acme, start_replica):
    replicas = [Grocer(acme.http, acme.key), Grocer(start_replica(), acme.key)]
    replicas[0].configure(windows(capacity=100, quotas=QUOTAS))
    morning, evening = ids(replicas[0].periods(WED))

    def order(number):
        shop = replicas[number % 2]
        shop.periods(WED)  # so that each has the date in memory while the other changes it
        period, kg = (evening, 0.1) if number % 4 == 0 else (morning, 2.5)
        return shop.book_for(period, uses={"kg": kg})

    with ThreadPoolExecutor(8) as threads:
        booked = accepted(threads.map(order, range(100)))
    assert (len(booked), [each["period_id"] for each in booked].count(morning)) == (30, 10)
    for shop in replicas:
        shown = [each["quotas"] for each in shop.periods(WED)]
        assert [(q["picking"]["taken"], q["weight"]["taken"]) for q in shown] == [(30, 25), (30, 2)]


def test_verify_finds_an_amount_that_differs_even_in_a_period_that_has_closed(acme, database):
    shop = Grocer(acme.http, acme.key)
    shop.configure(windows(quotas=QUOTAS))
    shop.close_open()
    shop.book(uses={"kg": 2.5})
    shop.close_open()  # the morning, whose date goes on
    shop.book(uses={"kg": 1.5})
    assert [*verify(database).values()] == [[]]

    def rewrite(was, now):
        with database.write() as connection:
            connection.exec_driver_sql(
                f"UPDATE bookings SET uses = replace(uses, '{was}', '{now}')"
            )

    rewrite(".5", ".55")
    [differences] = verify(database).values()
    rewrite(".55", ".5")
    assert sorted(line.partition(": ")[2] for line in differences) == [
        f"stored {{'kg': '{kg}'}}, but the bookings give {{'kg': '{kg}5'}}" for kg in (1.5, 2.5)
    ]
