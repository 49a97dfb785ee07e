"""Nobody knows which refused customers would have cancelled, so as many do as in their class."""

from collections import defaultdict

import numpy as np

from polyra.analysis.past import Past, Requests


def with_likely_cancellations(past: Past) -> Requests:
    """They are spread evenly, and each copies the timing of a real cancellation of its class."""
    requests = past.requests.copy()
    counted = past.is_last & requests["on_sale"] & (requests["home"] >= 0)
    numbers: dict[str, int] = defaultdict(lambda: len(numbers))
    classes = np.array([numbers[kind.name] for kind in past.kinds], int)[requests["kind"]]
    queues = _Queues(past)
    for own in range(len(numbers)):
        alike = counted & (classes == own)
        accepted = alike & ~requests["rejected"]
        real = np.flatnonzero(accepted & (requests["released_seq"] > 0))
        refused = np.flatnonzero(alike & requests["rejected"])
        if not (count := int(len(refused) * len(real) / max(accepted.sum(), 1) + 0.5)):
            continue
        middles = (np.arange(count) + 0.5) / count
        chosen, models = (rows[(middles * len(rows)).astype(int)] for rows in (refused, real))
        for row, model in zip(chosen.tolist(), models.tolist(), strict=True):
            requests["released_seq"][row], requests["released_at"][row] = queues.like(row, model)
    return requests


class _Queues:
    """A cancellation matters by how many of its period's later requests it makes room for."""

    def __init__(self, past: Past) -> None:
        self._past, self._rows = past, np.argsort(past.requests["home"], kind="stable")
        self._seqs, homes = (past.requests[name][self._rows] for name in ("seq", "home"))
        self._starts = homes.searchsorted(np.arange(len(past.periods) + 1))

    def like(self, row: int, model: int) -> tuple[int, int]:
        """The sequence number and time at which `row` cancels, after the same share of those."""
        requests = self._past.requests
        start, end = self._later(model)
        before = self._seqs[start:end].searchsorted(requests["released_seq"][model])
        share = (before + 0.5) / (end - start + 1)
        start, end = self._later(row)
        if (place := start + int(share * (end - start + 1))) < end:
            return self._seqs[place], requests["at"][self._rows[place]]
        home = self._past.periods[requests["home"][row]]
        return home.last_seq, (home.period.closes_at or 0) - 1

    def _later(self, row: int) -> tuple[int, int]:
        request = self._past.requests[row]
        start, end = self._starts[request["home"] :][:2]
        return start + self._seqs[start:end].searchsorted(request["seq"], "right"), end
