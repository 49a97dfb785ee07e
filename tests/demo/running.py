"""`polyra demo` as a real process, used through what it prints."""

import json
import re
import subprocess
import time

from tests.support.server import Server, polyra_environment

DEAR = {"value": 500, "uses": {"kg": 1}}  # an order that only a lack of places stops


class Demo(Server):
    def __init__(self, folder, *options, **settings):
        options = "--folder", str(folder), *options
        super().__init__(None, *options, command=("-m", "polyra", "demo"), **settings)

    def wait(self):
        """Waits for the welcome alone, which must not come before the server answers."""
        deadline = time.monotonic() + 180
        while "Ctrl-C stops it" not in self.output:
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.kill()
                raise AssertionError(f"the demo did not start:\n{self.output}")
            time.sleep(0.05)
        return self

    @property
    def admin_key(self):
        return re.search(r"Admin key +(\S+)", self.output)[1]

    def paste_curl_line(self):
        [line] = re.findall(r"^curl .*", self.output, re.MULTILINE)
        environment = polyra_environment() | {"no_proxy": "127.0.0.1"}
        pasted = subprocess.run(line, shell=True, env=environment, capture_output=True, check=True)
        return json.loads(pasted.stdout)


def fill(admin, period_id, *classes):
    """Book each class until it is refused. Returns what was accepted."""
    lines = [{"class": name, "period_id": period_id} | DEAR for name in classes for _ in range(40)]
    answers = admin.post("/arrivals/batch", {"arrivals": lines}).json()["arrivals"]
    return [each for each in answers if each["decision"] == "accepted"]
