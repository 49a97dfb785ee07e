"""The deployments that faults are injected into."""

import tempfile
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from tests.faults.movable_clock import MovableClock, movable_clock
from tests.faults.pgbouncer import PgBouncer
from tests.faults.proxy import Proxy, proxy_to
from tests.faults.replica import Replica
from tests.support.cluster import Cluster, local_url


@dataclass
class Rig:
    replicas: list[Replica]
    file: Path | None = None
    primary: Cluster | None = None
    standby: Cluster | None = None
    proxy: Proxy | None = None
    pgbouncer: PgBouncer | None = None
    clock: MovableClock | None = None

    @property
    def url(self):
        """Straight to the database, past any proxy."""
        return self.primary.url if self.primary else f"sqlite:///{self.file}"


@contextmanager
def replicas_on(url, count, **options):
    with ExitStack() as running:
        replicas = [running.enter_context(Replica(url, **options)) for _ in range(count)]
        yield [replica.wait() for replica in replicas]


@contextmanager
def sqlite(workers=2, **options):
    with tempfile.TemporaryDirectory(prefix="polyra-faults-") as folder:
        file = Path(folder, "polyra.db")
        with replicas_on(f"sqlite:///{file}", 1, workers=workers, **options) as replicas:
            yield Rig(replicas, file)


@contextmanager
def postgres(count=2, **options):
    with Cluster() as cluster, replicas_on(cluster.create().url, count, **options) as replicas:
        yield Rig(replicas, primary=cluster)


@contextmanager
def on_a_movable_clock(start):
    with movable_clock() as clock, start(**clock.server_options) as rig:
        yield replace(rig, clock=clock)


@contextmanager
def postgres_with_no_lock(**options):
    """The primary keys go too: they would refuse a sequence number that was given out twice."""
    with postgres(command=(Path(__file__).with_name("lock_off.py"), "serve"), **options) as rig:
        for table in ("bookings", "events"):
            rig.primary.sql(f"ALTER TABLE {table} DROP CONSTRAINT {table}_pkey")
        yield rig


@contextmanager
def postgres_behind_proxy(**options):
    with (
        Cluster() as cluster,
        proxy_to(cluster.create().port) as proxy,
        replicas_on(local_url(proxy.port), 2, **options) as replicas,
    ):
        yield Rig(replicas, primary=cluster, proxy=proxy)


@contextmanager
def postgres_behind_pgbouncer(**options):
    with (
        Cluster() as cluster,
        PgBouncer(cluster.create()) as pgbouncer,
        replicas_on(local_url(pgbouncer.port), 2, **options) as replicas,
    ):
        yield Rig(replicas, primary=cluster, pgbouncer=pgbouncer)


@contextmanager
def postgres_with_standby(count=2, **options):
    """The URL lists both servers, the standby first. The proxy carries their replication."""
    with Cluster() as primary, Cluster() as standby, proxy_to(primary.create().port) as proxy:
        standby.follow(proxy.port)
        with replicas_on(local_url(standby.port, primary.port), count, **options) as replicas:
            yield Rig(replicas, primary=primary, standby=standby, proxy=proxy)
