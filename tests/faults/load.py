"""The workload as a scenario sees it: running in the background, to be waited on by counts."""

import math
import time
from contextlib import contextmanager
from functools import partial
from random import Random

from tests.faults.background import background_loop, wait_until
from tests.faults.caller import Caller
from tests.faults.flaky_receiver import FlakyReceiver
from tests.faults.pools import CONFIGS
from tests.faults.record import Record
from tests.faults.workload import CLIENTS, Workload
from tests.support.server import OPERATOR_KEY
from tests.support.tenant import Tenant

_NAME = {"name": "faults"}


class Load:
    def __init__(self, ports, key, record, seed, kinds):
        self.kinds = kinds  # of request, each with its pool
        self.ports, self.key, self.record, self.random = ports, key, record, Random(seed)
        self.faults = 0

    def carry_on(self):
        """Until every replica has booked a random number more, so faults fall at random moments.

        A 500 counts, so that a broken service gets to the checker and does not just hang.
        """
        self._each_replica_answers((201, 500), self.random.randint(CLIENTS // 2, 2 * CLIENTS))

    def until_refused(self, times):
        self._each_replica_answers((503, 500), times)

    def _each_replica_answers(self, statuses, times):
        def seen(port):
            return sum(self.record.by_port[port, status] for status in statuses)

        goals = {port: seen(port) + times for port in self.ports}
        wait_until(
            lambda: all(seen(port) >= goal for port, goal in goals.items()),
            f"every replica to answer {statuses[0]}",
        )


@contextmanager
def under_load(replicas, seed, wait_for_webhook=True, pools=tuple(CONFIGS), pause=0):
    """A new tenant's pools under the workload. On leaving, every request has its final answer."""
    with replicas[0].client() as http:
        created = _until_stored(lambda: Tenant(http, OPERATOR_KEY).post("/admin/tenants", _NAME))
        admin, record = Tenant(http, created["admin_key"]), Record(created["id"], pools)
        ports = [replica.port for replica in replicas]
        caller = Caller(ports, admin.key, record)
        workload = Workload(caller, record, seed, pause)
        load = Load(ports, admin.key, record, seed, workload.kinds)
        with _flaky_webhook(admin, record, seed, wait_for_webhook), background_loop() as run:
            for pool in pools:
                _until_stored(partial(admin.put, CONFIGS[pool][0], pool))
            try:
                run(workload.start())
                load.carry_on()
                yield load
                run(workload.finish())
            finally:
                run(caller.close())


@contextmanager
def _flaky_webhook(admin, record, seed, wait):
    """On leaving after a wait, the service believes that it has delivered everything."""
    with FlakyReceiver(record.deliveries, seed) as receiver:
        hook = _until_stored(lambda: admin.post("/admin/webhooks", {"url": receiver.url}))
        receiver.secret, path = hook["secret"], f"/admin/webhooks/{hook['id']}"
        yield
        waiting = math.inf
        while wait and waiting:
            waiting = _once_fewer_wait(admin, path, waiting)
        wait_until(lambda: admin.request("DELETE", path).status_code != 503, "the webhook to go")


def _once_fewer_wait(admin, path, before):
    """A long run leaves a long backlog, so only a delivery that has stalled is given up on."""

    def waiting():
        time.sleep(0.1)
        return _until_stored(lambda: admin.get(path))["waiting"]

    wait_until(lambda: waiting() < before, "the webhook to be sent more")
    return waiting()


def _until_stored(send):
    """A busy machine can outlast the short database timeout that these replicas have."""
    responses = []
    wait_until(lambda: responses.append(send()) or responses[-1].status_code != 503, "set-up")
    return responses[-1].raise_for_status().json()
