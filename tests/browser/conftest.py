"""Real Chromium, and a page that fails its test on any script error or outside request."""

import os
import shutil
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

NO_BROWSER = (
    "browser tests left out: no Chromium found. Install it, run `.venv/bin/playwright install "
    "chromium`, or name one in POLYRA_TEST_CHROMIUM"
)
_COMMANDS = ("chromium", "chromium-browser", "google-chrome")
_OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-domain-reliability",
    "--disable-sync",
    "--no-pings",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
# The oldest browsers that the docs name lack these, so no test has them either.
_AS_AN_OLD_BROWSER = """
    for (const [owner, names] of [
        [Object, "groupBy"], [Map, "groupBy"], [Array, "fromAsync"], [AbortSignal, "any"],
        [Promise, "withResolvers try"], [URL, "canParse parse"], [RegExp, "escape"],
        [Set.prototype, "union intersection difference symmetricDifference isSubsetOf"],
        [Iterator.prototype, "map filter find some every reduce forEach flatMap take drop toArray"],
    ]) for (const name of names.split(" ")) delete owner[name];
"""
_PATIENCE_MS = 30_000  # a first plan waits for the solver's process to start


@pytest.fixture
def database_url(tmp_path):
    """Pages see only the API, which is tested on both engines."""
    return f"sqlite:///{tmp_path}/polyra.db"


@pytest.fixture(scope="module")
def browser():
    """One for each module: Playwright's event loop would break `asyncio.run` in later tests."""
    with sync_playwright() as playwright:
        path = _find_chromium(playwright)
        if path is None:
            if os.environ.get("POLYRA_TEST_REQUIRE_BROWSER") == "1":
                pytest.fail(f"POLYRA_TEST_REQUIRE_BROWSER=1, but {NO_BROWSER}", pytrace=False)
            pytest.skip(NO_BROWSER)
        expect.set_options(timeout=_PATIENCE_MS)
        with playwright.chromium.launch(executable_path=path, args=_OFFLINE) as launched:
            yield launched


@pytest.fixture
def page(browser):
    faults = []

    def on_console(message):
        # Chromium logs content security violations as errors, and the API's refusals too.
        if message.type == "error" and not message.text.startswith("Failed to load resource"):
            faults.append(f"console: {message.text}")

    def on_request(request):
        url = urlsplit(request.url)
        if url.scheme not in ("blob", "data") and url.hostname != "127.0.0.1":
            faults.append(f"request to another host: {request.url}")

    def on_response(response):
        if response.status >= 400 and response.request.resource_type in ("script", "stylesheet"):
            faults.append(f"{response.status}: {response.url}")

    with browser.new_context(locale="en-GB", timezone_id="UTC", reduced_motion="reduce") as context:
        context.set_default_timeout(_PATIENCE_MS)
        context.add_init_script(_AS_AN_OLD_BROWSER)
        context.on("weberror", lambda error: faults.append(f"script: {error.error}"))
        context.on("console", on_console)
        context.on("request", on_request)
        context.on("response", on_response)
        yield context.new_page()
    assert faults == []


@pytest.fixture(params=["desktop", "phone"])
def screen(request, page):
    """A test that uses this runs at both widths, and on the phone in the dark colours."""
    if request.param == "phone":
        page.set_viewport_size({"width": 360, "height": 740})
        page.emulate_media(color_scheme="dark")


def _find_chromium(playwright):
    if named := os.environ.get("POLYRA_TEST_CHROMIUM"):
        return shutil.which(named)
    own = playwright.chromium.executable_path
    installed = own if Path(own).exists() else None
    return installed or next(filter(None, map(shutil.which, _COMMANDS)), None)
