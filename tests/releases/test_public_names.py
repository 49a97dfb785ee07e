"""Every Python name that was released is where it was, and takes the calls that it took."""

import json

import pytest

from tests.releases.in_release.public_names import public_names
from tests.releases.old_code import COMMITS

POSITIONAL, KEYWORD = "POSITIONAL_OR_KEYWORD", "KEYWORD_ONLY"


def takes_the_same_calls(then, now):
    known = {name: (kind, default) for name, kind, default in now}
    for place, (name, kind, default) in enumerate(then):
        if name not in known or (default is not None and known[name][1] != default):
            return False
        if kind == POSITIONAL and now[place][:2] != [name, kind]:
            return False
    added = (each for each in now if each[0] not in {name for name, _, _ in then})
    return all(default is not None or kind.startswith("VAR") for _, kind, default in added)


@pytest.mark.parametrize("version", COMMITS)
def test_no_released_name_is_gone_or_takes_fewer_calls(release, version):
    then, now = json.loads(release(version).run("public_names.py").stdout), public_names()
    assert {"polyra.core.admit", "polyra.client.AsyncClient.book"} <= then.keys()
    assert sorted(then.keys() - now.keys()) == []
    changed = (name for name in then if not takes_the_same_calls(then[name], now[name]))
    assert {name: (then[name], now[name]) for name in changed} == {}


@pytest.mark.parametrize(
    "now",
    [
        [["name", POSITIONAL, None]],
        [["pool", POSITIONAL, "'default'"], ["name", POSITIONAL, None]],
        [["name", POSITIONAL, None], ["pool", KEYWORD, "'default'"]],
        [["name", POSITIONAL, None], ["pool", POSITIONAL, "'north'"]],
        [["name", POSITIONAL, None], ["pool", POSITIONAL, "'default'"], ["size", KEYWORD, None]],
    ],
    ids=["removed", "reordered", "keyword only", "another default", "newly required"],
)
def test_a_break_is_noticed(now):
    then = [["name", POSITIONAL, None], ["pool", POSITIONAL, "'default'"]]
    assert takes_the_same_calls(then, [*then, ["size", KEYWORD, "1"]])
    assert not takes_the_same_calls(then, now)
