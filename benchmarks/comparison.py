"""Take runs in turn, and print the ratios between them."""

from collections import defaultdict
from statistics import median

_WARM_UP_SECONDS = 0.5


class Comparison:
    """Each run takes its seconds. They go round, so that a slow moment does not favour one."""

    def __init__(self, runs, options):
        for run in runs.values():
            run(_WARM_UP_SECONDS)
        self._samples = defaultdict(list)
        for _ in range(options.rounds):
            for name, run in runs.items():
                self._samples[name].append(sample := run(options.seconds))
                assert sample.requests, f"{name} got no answers; raise --seconds"

    def show(self, own, other):
        rates = f"{self.median(own):,.0f}/s against {self.median(other):,.0f}/s"
        detail = f"{rates}; p99 {self.median(own, 'p99_ms'):.0f} ms; {self._cpu(own, other)}"
        _show_ratios(f"{own} / {other}", self._ratios(own, other, "rate"), detail)

    def show_cpu(self, own, other):
        ratios = self._ratios(own, other, "cpu_us")
        _show_ratios(f"CPU a request, {own} / {other}", ratios, self._cpu(own, other))

    def median(self, name, figure="rate"):
        return median(getattr(each, figure) for each in self._samples[name])

    def _ratios(self, own, other, figure):
        pairs = zip(self._samples[own], self._samples[other], strict=True)
        return [getattr(one, figure) / getattr(another, figure) for one, another in pairs]

    def _cpu(self, own, other):
        mine, theirs = (self.median(name, "cpu_us") for name in (own, other))
        return f"CPU {mine:,.0f} µs against {theirs:,.0f} µs"


def _show_ratios(measure, ratios, detail):
    show(measure, f"{median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})  {detail}")


def show(measure, figure):
    print(f"  {measure:<46}{figure}", flush=True)
