"""With Docker or Podman, build the image, bring up the Compose file's stack, and shop in it."""

import shutil
import subprocess
import sys
from pathlib import Path

import httpx

ROOT = Path(__file__).parents[1]
URL = "http://127.0.0.1:8000"


def check_with_an_engine() -> None:
    engine = next(filter(has_compose_and_runs, ("docker", "podman")), None)
    if not engine:
        sys.exit(
            "Neither Docker nor Podman is running with Compose. On Linux, "
            "`make check-image STAND_IN=1` does without them."
        )
    # A project of its own, so that the volumes of `docker compose up` are left alone.
    compose = [engine, "compose", "--project-name", "polyra-check"]
    try:
        subprocess.run([*compose, "up", "--build", "--wait", "service"], cwd=ROOT, check=True)
        read_key = [*compose, "exec", "-T", "service", "cat", "/secrets/operator-key"]
        shop_in_the_demo(subprocess.check_output(read_key, cwd=ROOT, text=True).strip())
    finally:
        subprocess.run([*compose, "down", "--volumes"], cwd=ROOT)
    print(f"Built the image, and shopped in the stack under {engine}.")


def has_compose_and_runs(engine: str) -> bool:
    return succeeds(engine, "compose", "version") and succeeds(engine, "info")


def succeeds(program: str, *arguments: str) -> bool:
    found = shutil.which(program)
    return bool(found) and not subprocess.run([found, *arguments], capture_output=True).returncode


def call(method: str, path: str, key: str = "", body: object = None):
    headers = {"Authorization": f"Bearer {key}"} if key else {}
    answer = httpx.request(
        method, URL + path, headers=headers, json=body, trust_env=False, timeout=60
    )
    assert answer.is_success, f"{method} {path}: {answer.text}"
    return answer.json()


def shop_in_the_demo(operator_key: str) -> str:
    """Returns the id of the booking that it made."""
    assert len(call("GET", "/admin/tenants", operator_key)["tenants"]) == 1
    days = call("GET", "/demo/api/week")["days"]
    *_, window = (each for day in days for each in day["windows"] if each["open"])
    choice = {"window": window["id"], "option": window["open"][0], "attempt": "0" * 32}
    held = call("POST", "/demo/api/orders", body=choice)
    paid = call("POST", f"/demo/api/orders/{held['id']}/pay")
    assert (held["status"], paid["status"]) == ("held", "booked")
    return paid["id"]


if __name__ == "__main__":
    check_with_an_engine()
