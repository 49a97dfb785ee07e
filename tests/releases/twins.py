"""Sends each request to a release and to today's service, and holds the two to the same answer."""

import json
import re

BOOKING_ID = re.compile(r"\b[0-9a-f]{37}\b")
# A period's id ends with a mark of its tenant and pool, and the two services have a tenant each.
POOL_MARK = re.compile(r"(?<=\w-)[0-9a-f]{8}$")
# Wording may improve, keys are made at random, and 0.1.0 dated a late close at its cut-off.
MAY_DIFFER = {"detail", "title", "notes", "guarantee_note", "key_id", "closed_at"}
DATED_BY_A_CLOSE = ("period.closed", "period.idle", "pool.applied")


class Twins:
    """Stands where a `Tenant` expects its HTTP client, and gives back the release's answers."""

    def __init__(self, old, new):
        self.old, self.new, self.new_ids, self.sent = old, new, {}, []

    def request(self, method, path, json=None, headers=None, **options):
        self.sent.append((method, path, json, options.get("params")))
        headers = {name: value for name, value in headers.items() if name != "Authorization"}
        then = self.old.request(method, path, json, headers, **options)
        path, json, options = self._in_new_ids([path, json, options])
        now = self.new.request(method, path, json, headers, **options)
        assert _status(now) == _status(then), self._story(f"{then.text}\n{now.text}")
        if then.content:
            differences = list(self._differences(then.json(), now.json(), "answer"))
            assert not differences, self._story("\n".join(differences[:10]))
        return then

    def _in_new_ids(self, sent):
        if isinstance(sent, dict):
            return {name: self._in_new_ids(value) for name, value in sent.items()}
        if isinstance(sent, list):
            return [self._in_new_ids(each) for each in sent]
        for pattern in (BOOKING_ID, POOL_MARK) if isinstance(sent, str) else ():
            sent = pattern.sub(lambda found: self.new_ids.get(found[0], found[0]), sent)
        return sent

    def _differences(self, then, now, where):
        if isinstance(then, dict) and isinstance(now, dict):
            excused = MAY_DIFFER | ({"at"} if then.get("type") in DATED_BY_A_CLOSE else set())
            for name in sorted(then.keys() - excused):
                yield from self._differences(
                    then[name], now.get(name, "missing"), f"{where}.{name}"
                )
        elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
            for index, pair in enumerate(zip(then, now, strict=True)):
                yield from self._differences(*pair, f"{where}[{index}]")
        elif isinstance(then, str) and BOOKING_ID.fullmatch(then):
            if self.new_ids.setdefault(then, now) != now:
                yield f"{where} is another booking"
        elif where.endswith(".released_reward"):
            # 0.2.0 counted as released the places that a changed booking took again.
            if float(now) > float(then):
                yield f"{where} rose from {then} to {now}"
        else:
            if isinstance(then, str) and (mark := POOL_MARK.search(then)):
                self.new_ids.setdefault(mark[0], str(now)[-len(mark[0]) :])
            if self._in_new_ids(then) != now:
                yield f"{where} was {then!r} and is {now!r}"

    def _story(self, difference):
        writes = [json.dumps(each) for each in self.sent[:-1] if each[0] != "GET"]
        return "\n".join([difference, f"in {self.sent[-1]}, after:", *writes[-30:]])


def as_far_as(then, now):
    """`now`, without the fields that have been added since."""
    if isinstance(then, dict):
        return {name: as_far_as(then[name], now[name]) for name in then}
    if isinstance(then, list):
        return [as_far_as(*pair) for pair in zip(then, now, strict=True)]
    return now


def _status(response):
    return response.status_code, response.headers.get("Idempotency-Replayed")
