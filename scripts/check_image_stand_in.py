"""Check the image with no container engine, and without pulling anything. Needs Linux and root.

Debian's Python stands in for the base image, and this host's PostgreSQL for the database's. The
containers are chroots that share a network of their own, so their commands run as they are written.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import psutil
import psycopg
import yaml

from scripts.check_image import ROOT, call, shop_in_the_demo, succeeds
from tests.support.cluster import Cluster, local_url
from tests.support.tools import postgres_tool

BASE, IMAGE = "polyra-stand-in-base", "polyra"
BASE_PACKAGES = "ca-certificates,libstdc++6,passwd,python3-venv,python-is-python3"
CERTIFICATES = "/etc/ssl/certs/ca-certificates.crt"
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_bytes())["services"]
WAIT_SECONDS = 180


def output(*command: object) -> str:
    return subprocess.check_output(list(map(str, command)), text=True, cwd=ROOT).strip()


def buildah(folder: Path) -> list[str]:
    """Its images stay in this folder, apart from any that the user has."""
    return ["buildah", "--storage-driver=vfs", f"--root={folder}/images", f"--runroot={folder}/run"]


def check_compose_file() -> str:
    assert SERVICES["service"]["ports"] == ["127.0.0.1:8000:8000"], "the demo has no sign-in"
    for compose in (["docker", "compose"], ["docker-compose"]):
        if succeeds(*compose, "version"):
            output(*compose, "config", "--quiet")
            return "Compose's `config` accepts the file."
    return "Compose is not installed, so its `config` was NOT run."


def build(folder: Path) -> None:
    tool, files = buildah(folder), folder / "base.tar"
    options = "--quiet", "--variant=essential", f"--include={BASE_PACKAGES}"
    output("mmdebstrap", *options, "--dpkgopt=force-unsafe-io", "bookworm", files)
    base = output(*tool, "from", "scratch")
    output(*tool, "add", "--quiet", base, files, "/")
    output(*tool, "config", "--env=PATH=/usr/sbin:/usr/bin", f"--env=PIP_CERT={CERTIFICATES}", base)
    output(*tool, "commit", "--quiet", "--rm", "--format=docker", base, BASE)
    options = "--isolation=chroot", "--pull-never", "--format=docker", f"--build-arg=BASE={BASE}"
    trust_as_this_host_does = f"--volume={CERTIFICATES}:{CERTIFICATES}:ro"
    output(*tool, "build", *options, trust_as_this_host_does, f"--tag={IMAGE}", ROOT)


class Containers:
    """Runs a service of the Compose file from the image, as the image's own user."""

    def __init__(self, folder: Path) -> None:
        self._tool, self._volumes = buildah(folder), Path(tempfile.mkdtemp(dir=folder))
        self._name = output(*self._tool, "from", "--pull-never", IMAGE)
        self._image = json.loads(output(*self._tool, "inspect", self._name))["Docker"]["config"]
        # Given an image's VOLUME and a mount on the same place, buildah picks either at random.
        for place in self._image["Volumes"]:
            output(*self._tool, "config", f"--volume={place}-", self._name)
        self._hosts = folder / "hosts"
        self._hosts.write_text(f"127.0.0.1 localhost {' '.join(SERVICES)}\n")

    def volume(self, name: str) -> Path:
        """An engine gives a new volume the owner of the folder that it is first mounted on."""
        folder = self._volumes / name
        if not folder.exists():
            owner = output(*self._command({}, ["stat", "--format=%u %g", "/data"]))
            folder.mkdir()
            os.chown(folder, *map(int, owner.split()))
        return folder

    def run(self, service: dict[str, Any], *command: str) -> str:
        return output(*self._command(service, command))

    @contextmanager
    def healthy(self, service: dict[str, Any]) -> Iterator[None]:
        _, *check = service.get("healthcheck", {}).get("test") or self._image["Healthcheck"]["Test"]
        probe = self._command(service, check)

        def is_healthy() -> bool:
            return not subprocess.run(probe, capture_output=True).returncode

        assert not is_healthy(), "the health check passes with nothing running"
        with tempfile.TemporaryFile("w+") as log:
            running = psutil.Popen(self._command(service, ()), stdout=log, stderr=log)
            try:
                deadline = time.monotonic() + WAIT_SECONDS
                while not is_healthy():
                    assert running.poll() is None, "it stopped"
                    assert time.monotonic() < deadline, "it never became healthy"
                    time.sleep(1)
                yield
            except Exception:
                log.seek(0)
                print(log.read(), file=sys.stderr)
                raise
            finally:
                stop(running)

    def _command(self, service: dict[str, Any], command: Sequence[str]) -> list[str]:
        options = ["--isolation=chroot", "--no-hosts", f"--volume={self._hosts}:/etc/hosts:ro"]
        for mount in service.get("volumes", ()):
            name, place = mount.split(":", 1)
            options.append(f"--volume={self.volume(name)}:{place}")
        options += (f"--env={name}={to}" for name, to in service.get("environment", {}).items())
        own = [each.replace("$$", "$") for each in service.get("command", ())]
        words = command or own or self._image["Cmd"]
        return [*self._tool, "run", *options, self._name, "--", *words]


def stop(container: psutil.Popen) -> None:
    """As an engine does: SIGTERM to the command alone, which is the first that is not root's."""
    if container.poll() is None:
        inside = container.children(recursive=True)
        next((each for each in inside if each.uids().real), container).terminate()
        container.wait(WAIT_SECONDS)


def check_the_image_alone(containers: Containers) -> None:
    alone = {"volumes": ["alone:/data"]}
    assert containers.run(alone, "id", "-u") == "10001"
    with containers.healthy(alone):
        key = json.loads(containers.run(alone, "polyra", "tenant", "create", "acme"))["admin_key"]
        pool = {"capacity": 2, "classes": [{"name": "standard", "reward": 1}]}
        call("PUT", "/admin/pools/default", key, pool)
        assert call("POST", "/arrivals", key, {"class": "standard"})["status"] == "booked"
    assert (containers.volume("alone") / "polyra.db").stat().st_mode & 0o777 == 0o600


def check_the_stack(containers: Containers) -> None:
    secrets = containers.volume("secrets")
    containers.run(SERVICES["secrets"])
    operator_key = (secrets / "operator-key").read_text().strip()
    containers.run(SERVICES["secrets"])  # as at the next `up`, which must keep what it made
    with database(secrets) as url:
        with containers.healthy(SERVICES["service"]):
            booking = shop_in_the_demo(operator_key)
        with psycopg.connect(url) as stored:
            assert stored.execute("SELECT 1 FROM bookings WHERE id = %s", [booking]).rowcount
    assert not list(containers.volume("demo").glob("*.db"))


@contextmanager
def database(secrets: Path) -> Iterator[str]:
    """Does with the service's settings what the postgres image does."""
    settings = SERVICES["database"]["environment"]
    user = settings["POSTGRES_USER"]
    password = secrets / Path(settings["POSTGRES_PASSWORD_FILE"]).relative_to("/secrets")
    with Cluster() as cluster:
        cluster.port, cluster.url = 5432, local_url(5432)
        cluster.create()
        cluster.sql(f"CREATE ROLE {user} LOGIN PASSWORD '{password.read_text().strip()}'")
        cluster.sql(f"CREATE DATABASE {user} OWNER {user}")
        [(rules,)] = cluster.sql("SHOW hba_file")
        Path(rules).write_text(f"host all {user} all scram-sha-256\nhost all postgres all trust\n")
        cluster.sql("SELECT pg_reload_conf()")
        _, program, *options = SERVICES["database"]["healthcheck"]["test"]
        output(postgres_tool(program), *options)
        yield local_url(5432, database=user)


def main() -> None:
    if sys.argv[1:]:  # called again from below, in the new network
        output("ip", "link", "set", "lo", "up")
        containers = Containers(Path(sys.argv[1]))
        check_the_image_alone(containers)
        check_the_stack(containers)
        return
    print(check_compose_file(), flush=True)
    with tempfile.TemporaryDirectory(prefix="polyra-image-") as folder:
        build(Path(folder))
        output("unshare", "--net", sys.executable, "-B", "-m", __spec__.name, folder)
    print("Built the image on a stand-in base. It booked alone, and in the stack on PostgreSQL.")


if __name__ == "__main__":
    os.environ["PATH"] += ":/usr/sbin"
    main()
