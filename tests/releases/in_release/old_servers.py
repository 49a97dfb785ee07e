"""Runs on a release's own code. Starts, stops and sets the time of services, as its input asks."""

import json
import sys
from contextlib import ExitStack, closing
from pathlib import Path

import polyra
from polyra.api.app import Settings, create_app  # its own module has moved
from polyra.api.solver import Solver
from polyra.storage.database import Database
from polyra.storage.migrate import migrate
from tests.support.in_process import serving
from tests.support.server import OPERATOR_KEY
from tests.support.tenant import Clock


class Servers:
    def __init__(self):
        self.solver, self.clocks, self.running = Solver("plans", 100), {}, {}

    def start(self, database_url, now):
        with closing(Database(database_url)) as database:
            migrate(database)
        clock, stack = Clock(), ExitStack()
        clock.now = now
        wanted = {"operator_key": OPERATOR_KEY, "access_log": False, "webhook_allow_private": True}
        known = {name: wanted[name] for name in wanted.keys() & Settings.model_fields.keys()}
        settings = Settings(database_url=database_url, **known)
        url = str(stack.enter_context(serving(create_app(settings, clock, self.solver))).base_url)
        self.clocks[url], self.running[url] = clock, stack
        return url

    def set_time(self, url, now):
        self.clocks[url].now = now

    def stop(self, url):
        self.running.pop(url).close()

    def close(self):
        for url in list(self.running):
            self.stop(url)
        self.solver.close()


if __name__ == "__main__":
    assert Path(polyra.__file__).resolve().is_relative_to(Path.cwd()), "this is not the old code"
    with closing(Servers()) as servers:
        for line in sys.stdin:
            action, *arguments = json.loads(line)
            print(json.dumps(getattr(servers, action)(*arguments)), flush=True)
