"""An earlier release itself, taken from the repository's history and run in a child process."""

import json
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import httpx
import pytest

from tests.support.server import polyra_environment

COMMITS = {
    "0.1.0": "5935022c458af4da2eaef0edcf37a674ab3d8f4e",
    "0.2.0": "0c8771c75f8ffb02f4c7c5c9caec78772f9c590b",
}
PARTS = ("app", "migrations", "tests")
HERE = Path(__file__).parent


class OldCode:
    def __init__(self, version, folder):
        self.version = version
        unpack(version, folder)
        path = {"PYTHONPATH": f"{folder}/app:{folder}"}
        self._options = {"cwd": folder, "env": polyra_environment() | path, "text": True}
        self._servers = subprocess.Popen(
            self._command("old_servers.py"),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            **self._options,
        )

    def run(self, script, *arguments):
        command = self._command(script, *arguments)
        return subprocess.run(command, capture_output=True, timeout=120, **self._options)

    @contextmanager
    def serving(self, database_url, clock):
        """Yields a client of the old service, which reads the test's clock before each request."""
        url = self._ask("start", database_url, clock())
        hooks = {"request": [lambda _: self._ask("set_time", url, clock())]}
        options = {"timeout": 60, "trust_env": False, "verify": False, "event_hooks": hooks}
        try:
            with httpx.Client(base_url=url, **options) as client:
                yield client
        finally:
            self._ask("stop", url)

    def close(self):
        self._servers.communicate()

    def _ask(self, *message):
        print(json.dumps(message), file=self._servers.stdin, flush=True)
        return json.loads(self._servers.stdout.readline())

    def _command(self, script, *arguments):
        return [sys.executable, "-P", HERE / "in_release" / script, *arguments]


def unpack(version, folder):
    def git(*arguments):
        return subprocess.run(["git", *arguments], cwd=HERE.parents[1], capture_output=True)

    commit = COMMITS[version]
    if not shutil.which("git") or git("cat-file", "-e", commit).returncode:
        pytest.skip(
            f"this runs release {version} from commit {commit[:7]}, and the git history is "
            "missing: use a full clone, or `git fetch --unshallow`"
        )
    git("archive", f"--output={folder}/release.zip", commit, *PARTS).check_returncode()
    shutil.unpack_archive(f"{folder}/release.zip", folder)


@contextmanager
def old_code(version):
    with tempfile.TemporaryDirectory(prefix=f"polyra-{version}-") as folder:
        code = OldCode(version, folder)
        try:
            yield code
        finally:
            code.close()
