"""A seeded walk: which steps, with what arguments, and the shortest story of a fault."""

from itertools import count
from random import Random

from tests.contract.machine.configs import PARTS_WITH_IDS, WEEK, draw, renamed, vary
from tests.contract.machine.machine import Machine

STEPS = 30
HOUR = 3600
WEIGHTS = {"arrive": 6, "rush": 3, "amend": 3, "wait": 3, "close": 2, "configure": 4}
WEIGHTS_OF_0_2 = WEIGHTS | {"move": 3, "extend": 1, "set_date": 2, "rename": 2}
WEIGHTS_OF_0_3 = WEIGHTS_OF_0_2 | {"from_a_date": 3, "withdraw": 1, "clear": 1}
pool_numbers = count()


class Walk:
    """Each step has a seed of its own, so that leaving one out does not scramble the others."""

    machine_type, choices, weights = Machine, PARTS_WITH_IDS, WEIGHTS_OF_0_3

    def __init__(self, make_shop, seed, steps=None):
        random = Random(seed)
        parts = draw(random, self.choices)
        names = random.choices(list(self.weights), self.weights.values(), k=STEPS)
        self.steps = [(name, random.random()) for name in names] if steps is None else steps
        self.story = [f"create {parts}"]
        shop = make_shop(f"pool-{next(pool_numbers)}", parts["zone"])
        self.machine = self.machine_type(shop, parts)
        self.faults = self.machine.faults

    def run(self, until=bool):
        """Stops as soon as `until` holds of the faults found."""
        for taken, (name, seed) in enumerate(self.steps):
            if until(self.faults):
                self.steps = self.steps[:taken]
                break
            getattr(self, name)(Random(seed))
        if not until(self.faults):
            self.do("finish")
        return self

    def do(self, action, *arguments):
        shown = [getattr(each, "answer", {}).get("id", each) for each in arguments]
        self.story.append(" ".join(map(str, [action, *shown])))
        getattr(self.machine, action)(*arguments)

    def arrive(self, random):
        hold = random.choice([None, None, 60, 9000, 86_400])
        self.do("book", *self._order(random), random.randint(1, 5), hold)

    def rush(self, random):
        """Cheapest first, which is the worst case for a guarantee."""
        period = self._period(random)
        prices = self.machine.prices(period)
        for name in list(prices)[: random.randint(1, 4)]:
            self.do("book", period, name, random.randint(1, prices[name][2]), 12)

    def amend(self, random):
        accepted = [each for each in self._bookings() if each.answer["reason"] is None][-12:]
        if accepted:
            order = random.choice(accepted)
            for _ in range(random.choice([1, 1, 3])):
                self.do("amend", order, random.choice(["confirm", "cancel"]))

    def move(self, random):
        if live := self.machine.promises.live:
            self.machine.refresh()
            order, (period, name, size) = random.choice(live), self._order(random)
            if random.random() < 0.6 or name == order.answer["class"]:
                name, size = None, random.randint(1, order.terms[2])
            self.do("move", order, period, name, size)

    def clear(self, random):
        day, to = (self._day(ahead) for ahead in random.sample(range(4), 2))
        if self.machine.periods[0].date and self.machine.newest["schedule"]:
            self.do("clear", day, random.choice([to, to, None]))

    def extend(self, random):
        if held := [each for each in self._bookings() if each.status == "held"]:
            self.do("extend", random.choice(held), random.choice([30, 9000, 86_400]))

    def wait(self, random):
        self.do(
            "wait", random.choice([59, 60, 3 * HOUR, 6 * HOUR, 11 * HOUR, 24 * HOUR, 50 * HOUR])
        )

    def close(self, random):
        # Closing early without end would take the open period out of view.
        if (self.machine.periods[0].date or self._day(0)) <= self._day(1):
            self.do("close")

    def configure(self, random):
        parts = vary(random, self.machine.newest, self.choices)
        self.do("configure", parts, _effective(random), random.random() < 0.4)

    def rename(self, random):
        self.do("configure", renamed(self.machine.newest, random), _effective(random), True)

    def from_a_date(self, random):
        machine = self.machine
        parts = vary(random, machine.newest, self.choices)
        if parts["schedule"] and machine.active["schedule"] and machine.periods[0].date:
            self.do("configure", parts, self._day(random.randint(0, 3)), random.random() < 0.4)

    def withdraw(self, random):
        self.do("withdraw", random.random() < 0.4)

    def set_date(self, random):
        day, machine = self._day(random.choice([0, 0, 1, 1, 2])), self.machine
        if machine.active["schedule"] and machine.newest["schedule"]:
            bodies = [{"closed": True}, {"capacity": random.choice([0, 2, 4, 9])}]
            if names := [run for run in machine.dates.newest.runs(day) if isinstance(run, str)]:
                bodies.append({"capacities": {random.choice(names): random.choice([0, 2, 9])}})
            if "withdraw" in self.weights and day not in machine.single_dates:
                bodies.append({"like": random.choice(WEEK)})
            earlier = machine.former["schedule"] if machine.from_date else machine.active
            if str(day) in machine.newest["closed_dates"] + earlier.get("closed_dates", []):
                bodies = bodies[:1]
            bodies += [None] * bool(machine.single_dates.get(day))
            self.do("set_date", day, random.choice(bodies), random.random() < 0.4)

    def _order(self, random):
        period = self._period(random)
        name, (_, _, largest) = random.choice(list(self.machine.prices(period).items()))
        return period, name, random.randint(1, largest)

    def _period(self, random):
        parts, periods = self.machine.active, self.machine.periods
        ahead = parts["schedule"] and (parts["book_ahead"] or "windows" in parts["schedule"])
        choices = [0, 0, 1, 1, 2, 2, 3, 5] if ahead else [0] * 9 + [1] * ("move" in self.weights)
        first = periods.index(self.machine.default_period)
        return periods[min(first + random.choice(choices), len(periods) - 1)]

    def _bookings(self):
        return self.machine.promises.bookings.values()

    def _day(self, ahead):
        return self.machine.shop.days()[ahead]


def _effective(random):
    return "now" if random.random() < 0.5 else "next_period"


def shortest_story(walk, again):
    """`again(steps)` runs the same walk with other steps."""
    kinds = set(walk.faults)
    for step in reversed(walk.steps):
        shorter = again([each for each in walk.steps if each != step])
        if kinds & set(shorter.faults):
            walk = shorter
    return "\n".join([*walk.story, *(f"{kind}: {why}" for kind, why in walk.faults.items())])
