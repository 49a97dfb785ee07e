"""Compare the clients' record with the database. Each check yields its differences."""

from tests.faults import check_quotas, check_record, check_rules
from tests.faults.check_corrections import corrections
from tests.faults.check_replay import replay
from tests.faults.check_waiting import waiting_list
from tests.faults.flaky_receiver import webhook
from tests.faults.stored import read_stored
from tests.support.server import run_polyra

# These need no record of every answer, so a pool in memory is held to them too.
RULES = (
    check_rules.capacity,
    check_rules.promises,
    check_rules.guarantees,
    check_quotas.quotas,
    check_quotas.values,
    check_quotas.class_rules,
    waiting_list,
    corrections,
    replay,
)
CHECKS = (
    check_record.answers,
    check_record.repeats,
    check_record.bookings,
    check_record.amendments,
    check_record.reports,
    check_record.configurations,
    check_record.dates,
    check_record.follower,
    webhook,
    *RULES,
)


def differences(record, url):
    """The differences, by the name of the check that found them. Empty when all is well."""
    found = compare(record, url)
    verified = run_polyra("verify", database_url=url, database_timeout=60)
    if verified.returncode:
        found["verify"] = (verified.stdout + verified.stderr).splitlines() or ["it failed"]
    return found


def compare(record, url, pools=None):
    found = {}
    for pool in pools or record.pools:
        asked, stored = record.of(pool), read_stored(url, record.tenant_id, pool)
        for check in CHECKS:
            for line in check(asked, stored):
                found.setdefault(check.__name__, []).append(f"{pool}: {line}")
    return found
