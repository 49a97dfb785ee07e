import random
from datetime import UTC, datetime, timedelta

from benchmarks.going_live import POOL, Shop, Trip, go_live


def trips_of(days):
    """Cheap trips are booked days ahead, and dear ones on the day."""
    chance, trips = random.Random(2), []
    for day in range(days):
        noon = datetime(2026, 3, 10, 12, tzinfo=UTC) + timedelta(day)
        for kind, most, hours in (("2", 9, 96), ("3", 3, 30), ("1", 4, 10)):
            for _ in range(chance.randint(1, most)):
                booked = noon - timedelta(minutes=chance.randrange(hours * 60))
                trips.append(Trip(f"T{len(trips)}", booked, noon.date(), kind))
    return sorted(trips, key=lambda trip: trip.booked)


def test_a_shop_is_mirrored_imported_and_switched_with_nobody_lost(acme, clock, tmp_path):
    figures = go_live(Shop(acme, clock, tmp_path, POOL | {"capacity": 6}), trips_of(24))
    assert figures["imported"] > 0
    assert figures["mirrored reward"] == figures["mirrored first_come"]
    assert figures["mirrored forecast"] > figures["mirrored reward"]
    assert figures["live reward"] > figures["live first_come"]
