"""Each measure is a ratio to its baseline in the same run."""

import time
from contextlib import ExitStack
from functools import cached_property, partial
from statistics import median

import psutil

from benchmarks import servers
from benchmarks.comparison import Comparison, show
from benchmarks.grocers import Grocers, GrocersWithQuotas
from benchmarks.load import drive, post
from benchmarks.shop import Shop, decisions
from tests.faults.background import wait_until
from tests.faults.movable_clock import movable_clock
from tests.faults.neighbour import DEEDS, Neighbour
from tests.support.tenant import ok
from tests.webhooks.receiver import Receiver

SHOPS, MANY_SHOPS, BATCH = 40, 400, 500
_BYSTANDERS, _BYSTANDERS_CONNECTIONS = 4, 8


class Bench(ExitStack):
    """The servers on one kind of database. Those that measures share are started once."""

    def __init__(self, engine, options):
        super().__init__()
        self.engine, self.options = engine, options

    def start(self, url=None, **options):
        """A server, a client of it, and the URL of its database, which is by default a new one."""
        url = url or self.enter_context(servers.empty_database(self.engine))
        budget = self.options.memory_mb
        server = self.enter_context(servers.service(url, memory_mb=budget, **options))
        return server, self.enter_context(server.client()), url

    def apart(self):
        return Bench(self.engine, self.options)

    def compare(self, runs):
        return Comparison(runs, self.options)

    @cached_property
    def main(self):
        return self.start()

    @cached_property
    def grocers(self):
        grocers = Grocers(*self.main, SHOPS)
        show("a cold shop's first listings", f"{grocers.warm() * 1000:.0f} ms")
        return grocers

    @cached_property
    def shop(self):
        return Shop(*self.main[:2])

    @cached_property
    def echo(self):
        server = self.enter_context(servers.echo())
        return partial(drive, [server], [post("unchecked", "/echo", {"class": "express"})])


def mix(bench):
    _against_echo(bench, bench.grocers, "the mix")


def quotas(bench):
    """Each kind of shop starts as empty as the others."""
    with bench.apart() as own:
        shared = *own.start(), SHOPS
        kinds = {
            "quotas and values": GrocersWithQuotas(*shared, weighed=False),
            "with weights too": GrocersWithQuotas(*shared, weighed=True),
            "the mix": Grocers(*shared),
        }
        for grocers in kinds.values():
            grocers.warm()
        got = bench.compare({name: grocers.drive for name, grocers in kinds.items()})
    for name in ("quotas and values", "with weights too"):
        got.show(name, "the mix")


def tenants(bench):
    few = bench.grocers
    with bench.apart() as own:
        server, http, url = own.start()
        idle = _megabytes(server)
        many = Grocers(server, http, url, MANY_SHOPS)
        many.warm(http)
        runs = {f"{MANY_SHOPS} tenants": many.drive, str(SHOPS): few.drive}
        bench.compare(runs).show(*runs)
        grown = _megabytes(server) - idle
        detail = f"{grown:.0f} MB more than an idle worker's {idle:.0f} MB"
        show("their memory / the budget", f"{grown / bench.options.memory_mb:.2f}  {detail}")


def replicas(bench):
    grocers = bench.grocers
    with bench.apart() as own:
        second, http, _ = own.start(bench.main[2])
        grocers.warm(http)
        runs = {"two replicas": partial(grocers.drive, also=[second]), "one": grocers.drive}
        bench.compare(runs).show_cpu(*runs)


def forecast(bench):
    grocer = Grocers(*bench.main, 1, capacity=5000)
    orders = partial(grocer.shops[0].drive, grocer.every_order())
    bench.compare({"forecast": orders, "plain": bench.shop.drive_plain}).show("forecast", "plain")


def plain(bench):
    with (
        servers.empty_database(bench.engine) as url,
        servers.release(url) as release,
        release.client() as http,
    ):
        runs = {
            "plain": bench.shop.drive_plain,
            servers.RELEASE: Shop(release, http).drive_plain,
            "echo": bench.echo,
        }
        got = bench.compare(runs)
    got.show("plain", servers.RELEASE)
    got.show("plain", "echo")


def shapes(bench):
    def in_batches(seconds):
        lines = [{"class": "express"}] * BATCH
        bodies = [
            {"pool": shop.plain_pool(), "arrivals": lines} for _ in range(4)
        ]  # one would fill
        sample = shop.drive(
            [post(shop.key, "/arrivals/batch", each) for each in bodies], seconds, 4
        )
        return sample._replace(rate=sample.rate * BATCH, cpu_us=sample.cpu_us / BATCH)

    def with_a_webhook(seconds):
        with Receiver() as receiver:
            path = f"/admin/webhooks/{receiver.attach(shop)['id']}"
            sample = shop.drive_plain(seconds)
            meanwhile, pause = len(receiver.events), min(seconds, 1)
            time.sleep(pause)
            wait_until(lambda: receiver.events, "a delivery")
            if ok(shop.get(path))["waiting"]:
                afterwards.append((len(receiver.events) - meanwhile) / pause)
            under_load.append(meanwhile / seconds)
            shop.request("DELETE", path).raise_for_status()
        return sample

    shop, under_load, afterwards = bench.shop, [], []
    got = bench.compare(
        {
            "plain": shop.drive_plain,
            # A query, even an empty one, sends a POST past the fast lane.
            "FastAPI's router": partial(shop.drive_plain, path="/arrivals?&"),
            "decisions in batches": in_batches,
            "one webhook": with_a_webhook,
        }
    )
    for name in ("FastAPI's router", "decisions in batches", "one webhook"):
        got.show(name, "plain")
    show("events delivered meanwhile", f"{median(under_load):,.0f}/s")
    if afterwards:
        show("events delivered afterwards", f"{median(afterwards):,.0f}/s")
    lone = shop.drive_plain(bench.options.seconds, connections=1)
    show("a lone client's booking", f"median {lone.median_ms:.1f} ms; p99 {lone.p99_ms:.1f} ms")


def neighbour(bench):
    """Other shops take the mix while one tenant does the heaviest things that it can."""
    with bench.apart() as own:
        clock = own.enter_context(movable_clock())
        server, http, url = own.start(**clock.server_options)
        bystanders = Grocers(server, http, url, _BYSTANDERS)
        traffic = partial(bystanders.drive, connections=_BYSTANDERS_CONNECTIONS)
        bystanders.warm()
        for name in bench.options.deeds:
            do_it = DEEDS[name](Neighbour(http, url, clock))
            usual, seconds = traffic(min(bench.options.seconds, 1)), []
            during = traffic(partial(_time, do_it, seconds))
            detail = (
                f"{during.p99_ms:.0f} ms against {usual.p99_ms:.0f} ms; "
                f"slowest {during.slowest_ms:,.0f} ms; the deed took {seconds[0]:.2f} s"
            )
            show(f"others' p99, {name} / usual", f"{during.p99_ms / usual.p99_ms:.2f}  {detail}")


def _time(do_it, seconds):
    started = time.perf_counter()
    do_it()
    seconds.append(time.perf_counter() - started)
    time.sleep(0.1)  # wrk counts only the requests that were answered


def _against_echo(bench, grocers, name):
    before = decisions(grocers.http)
    bench.compare({name: grocers.drive, "echo": bench.echo}).show(name, "echo")
    yes, no = (now - then for now, then in zip(decisions(grocers.http), before, strict=True))
    show("its orders accepted", f"{yes / (yes + no):.0%}")


def _megabytes(server):
    return psutil.Process(server.process.pid).memory_info().rss / 2**20


MEASURES = {
    each.__name__: each
    for each in (mix, quotas, tenants, replicas, forecast, plain, shapes, neighbour)
}
