"""Checks of quotas, values and a class's rules, worked out from the rows."""

from collections import Counter
from fractions import Fraction

from tests.faults.check_corrections import as_dispatched
from tests.faults.excuses import allowed, overruled


def quotas(record, stored):
    """By the lists as they stand, since a correction frees what its booking used."""
    served = [row for row in stored.bookings if row["status"] == "served"]
    for quota in stored.terms[1].config.quota_list:

        def capacity(config, rule, period, name=quota.name):
            return next(q.capacity for q in config.quota_list if q.name == name)

        most, taken, limits = allowed(record, stored, capacity)[0], Counter(), {}
        for row in (each for each in served if each["zone"] in (quota.zones or [each["zone"]])):
            period = stored.reports[row["served_in_period"]]
            scope = period[quota.per]
            amounts = {"places": row["size"], "orders": 1, **(row["uses"] or {})}
            taken[scope] += Fraction(str(amounts.get(quota.unit, quota.default)))
            limits[scope] = most[period["period"]]
        for scope in (each for each in taken if taken[each] > limits[each]):
            yield f"{quota.per} {scope}: {float(taken[scope])} of {quota.name}'s {limits[scope]}"


@as_dispatched
def values(_, stored):
    worth = Counter()
    for row in stored.bookings:
        worth[row["served_in_period"]] += Fraction(str(row["value"] or 0))
    for period, report in stored.reports.items():
        if Fraction(str(report["value"])) != worth[period]:
            yield f"period {period}: its value is really {float(worth[period])}"


def class_rules(record, stored):
    """A class's windows are the same in every configuration of its pool."""
    classes = stored.terms[1].config.class_named
    excused = {booking["id"] for booking in overruled(record)}
    for row in (each for each in stored.bookings if each["status"] == "served"):
        window = stored.reports[row["served_in_period"]]["name"]
        if window not in (classes[row["class"]].windows or [window]) and row["id"] not in excused:
            yield f"{row['id']}: served in {window}, where {row['class']} is not sold"
