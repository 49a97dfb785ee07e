"""Each function injects one fault under load, waits until it has bitten, and ends it."""

import math
import resource
import time
from contextlib import closing

from polyra.storage.database import Database
from polyra.storage.locks import lock_pools
from tests.faults.background import wait_until
from tests.faults.checker import differences
from tests.faults.load import under_load
from tests.faults.neighbour import Neighbour
from tests.faults.pgbouncer import SERVER_CONNECTIONS
from tests.faults.pools import CONFIGS
from tests.faults.record import DROPPED
from tests.faults.workload import CLIENTS

_RARE_KINDS = "configure by force", "date by force", "withdraw"
_MOST_TRIES = 20
_MOST_REQUESTS_IN_A_RACE = 30_000  # not a time, which would depend on the machine
_WAITING_FOR_STANDBY = "SELECT pid FROM pg_stat_activity WHERE wait_event = 'SyncRep'"


def run(rig, fault, rounds=1, seed=0, seconds=math.inf):
    """The load, with its record, and the differences. The service must recover in each round.

    No further round begins after `seconds`.
    """
    # With no lock the log is corrupt: its last event may never be reached, nor a pool archived.
    corrupt = {"wait_for_webhook": False, "pools": ("default", "windows")}
    with under_load(rig.replicas, seed, **(corrupt if fault is collide else {})) as load:
        deadline = time.monotonic() + seconds
        for _ in range(rounds):
            fault(rig, load)
            load.carry_on()
            if time.monotonic() > deadline:
                break
    return load, differences(load.record, rig.url)


def run_beside_a_neighbour(rig, deeds, seed=0):
    """Another tenant does each of these, and the clients must never be told to wait.

    They rest between acts, or their own load would fill two cores. The neighbour moves the clock by
    hours, which would be an outage for the pool that closes every few seconds, so that is left out.
    """
    pools = tuple(each for each in CONFIGS if each != "clock")
    with (
        under_load(rig.replicas, seed, pools=pools, pause=3) as load,
        rig.replicas[0].client() as http,
    ):
        refused = []
        for deed in deeds:
            before = len(load.record.seconds_to_503())
            deed(Neighbour(http, rig.url, rig.clock))()
            load.faults += 1
            if more := len(load.record.seconds_to_503()) - before:
                refused.append(f"{more} requests got 503 during {deed.__name__}")
    return load, differences(load.record, rig.url) | ({"neighbour": refused} if refused else {})


def race(rig, load):
    """No fault: every kind of request succeeds again on every pool, and two copies collide.

    Somewhere a change is forced, the clock serves somebody, and a waiting list makes an offer.
    """

    def still_missing():
        yield from (each for each in load.kinds if record.successes[each] == before[each])
        yield from (each for each in _RARE_KINDS if not record.acknowledged(each))
        closes = (each for each in record.followed if each["type"] == "period.closed")
        if not any(each["data"]["served"] and not each["actor"] for each in closes):
            yield "a cut-off"
        if not any(each["type"] == "booking.offered" for each in record.followed):
            yield "an offer"

    record = load.record
    before = record.successes.copy()
    limit = len(record.requests) + _MOST_REQUESTS_IN_A_RACE
    while missing := list(still_missing()):
        assert len(record.requests) < limit, f"these never succeeded: {missing}"
        load.carry_on()
    wait_until(lambda: record.outcomes["replayed"], "a repeat")


def collide(rig, load):
    """With no lock: until two replicas have given out the same sequence number."""
    twice = "SELECT 1 FROM bookings GROUP BY tenant_id, pool, seq HAVING count(*) > 1 LIMIT 1"
    wait_until(lambda: load.carry_on() or rig.primary.sql(twice), "two replicas to collide")


def kill_replica(rig, load):
    replica = load.random.choice(rig.replicas)
    _until_a_request_is_dropped(load, lambda: (replica.kill(), replica.start()))


def kill_worker(rig, load):
    _until_a_request_is_dropped(load, lambda: rig.replicas[0].kill_worker(load.random))


def stop_cleanly(rig, load):
    """The pools are kept locked until the stop has begun, so the replica has work in hand."""
    replica, record = load.random.choice(rig.replicas), load.record
    for _ in range(_MOST_TRIES):
        with closing(Database(rig.url, timeout=60)) as database, database.write() as connection:
            lock_pools(
                database, connection, [(record.tenant_id, each) for each in CONFIGS], wait=True
            )
            replica.begin_to_stop()
            booked = record.by_port[replica.port, 201]
        replica.process.wait(60)
        assert replica.logged("shutdown complete"), replica.output
        finished = record.by_port[replica.port, 201] - booked
        replica.start()
        load.faults += 1
        load.carry_on()
        assert not _stored_and_dropped(record), "it stored a request, and did not answer it"
        if finished:
            return
    raise AssertionError("no request was finished during a stop")


def restart_fast(rig, load):
    _outage(load, lambda: rig.primary.stop("fast"), rig.primary.start)


def restart_immediate(rig, load):
    _outage(load, lambda: rig.primary.stop("immediate"), rig.primary.start)


def cut_before_commit(rig, load):
    _cut_commit(rig, load, "before", retry_ends="ok")


def cut_after_commit(rig, load):
    _cut_commit(rig, load, "after", retry_ends="replayed")


def go_silent(rig, load):
    _outage(load, rig.proxy.go_silent, rig.proxy.resume)


def stay_silent(rig, load):
    """For long enough that most 503s come after the service has noticed."""
    _outage(load, rig.proxy.go_silent, rig.proxy.resume, refusals=5 * CLIENTS)


def make_read_only(rig, load):
    setting, configure = "default_transaction_read_only", rig.primary.configure
    _outage(load, lambda: configure(setting, "on"), lambda: configure(setting, "off"))


def fill_disk(rig, load):
    """A limit on file size, which binds root too. It is less than one frame of SQLite's log."""
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)

    def limit(size):
        for worker in rig.replicas[0].workers():
            worker.rlimit(resource.RLIMIT_FSIZE, (size, usual[1]))

    def fill():
        limit(4096)
        assert _readiness(rig) == 503

    _outage(load, fill, lambda: limit(usual[0]))
    wait_until(lambda: _readiness(rig) == 200, "readiness")


def kill_pgbouncer(rig, load):
    [(servers,)] = rig.primary.sql(
        "SELECT count(*) FROM pg_stat_activity WHERE application_name = 'polyra'"
    )
    assert 1 < servers <= SERVER_CONNECTIONS, "the replicas do not share PgBouncer's connections"
    _outage(load, rig.pgbouncer.kill, rig.pgbouncer.start)


def promote_standby(rig, load):
    """Replication is cut first, so the primary dies with a commit that the standby never got."""
    old, new = rig.primary, rig.standby
    old.configure("synchronous_standby_names", "*")
    wait_until(lambda: old.sql("SELECT sync_state FROM pg_stat_replication") == [("sync",)], "sync")
    load.carry_on()

    def fail():
        rig.proxy.go_silent()
        wait_until(lambda: old.sql(_WAITING_FOR_STANDBY), "a commit to wait for the standby")
        old.stop("immediate")

    def promote():
        new.configure("synchronous_standby_names", "")
        new.promote()

    _outage(load, fail, promote)
    rig.primary, rig.standby, rig.proxy.target = new, old, new.port
    rig.proxy.resume()
    old.follow(rig.proxy.port)


def _readiness(rig):
    with rig.replicas[0].client() as http:
        return http.get("/readyz").status_code


def _outage(load, begin, end, refusals=CLIENTS // 2):
    begin()
    try:
        load.until_refused(refusals)
    finally:
        end()
    load.faults += 1


def _cut_commit(rig, load, when, retry_ends):
    def bitten():
        return load.record.retried("outcome_unknown", retry_ends)

    before = bitten()
    for _ in range(_MOST_TRIES):
        rig.proxy.cut_next_commit = when
        wait_until(lambda: not rig.proxy.cut_next_commit, "a commit to cut")
        load.faults += 1
        load.carry_on()
        if bitten() > before:
            return
    raise AssertionError(f"no unknown outcome was retried and ended as {retry_ends!r}")


def _until_a_request_is_dropped(load, kill):
    before = load.record.outcomes[DROPPED]
    for _ in range(_MOST_TRIES):
        kill()
        load.faults += 1
        load.carry_on()
        if load.record.outcomes[DROPPED] > before:
            return
    raise AssertionError("no kill caught a request in flight")


def _stored_and_dropped(record):
    keyed = [each.outcomes for each in list(record.requests) if each.key and not each.sent_twice]
    return [each for each in keyed if "replayed" in each and "outcome_unknown" not in each]
