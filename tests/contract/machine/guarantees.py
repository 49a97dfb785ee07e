"""A printed guarantee stands, unless a change touched that very period."""

from itertools import pairwise

TERMS = ("classes", "policy", "limits", "book_ahead", "quotas")


class Guarantees:
    def __init__(self, faults):
        self.expect = faults.expect
        self.excused, self.printed = set(), {}

    def saw(self, period, guarantee):
        if period.id not in self.excused and period.capacity:
            self.expect(guarantee is not None, "guarantee lost", period)
            earlier = self.printed.get(period.id, 0)
            self.expect((guarantee or 0) >= earlier, "guarantee lost", period, earlier, guarantee)
            self.printed[period.id] = guarantee or 0

    def changed(self, before, after, orders, repriced):
        """`repriced` has the ids of the periods that now sell under other terms."""
        was, now = ({each.id: each.capacity for each in side} for side in (before, after))
        resized = {key for key in was.keys() | now.keys() if was.get(key) != now.get(key)}
        touched = resized | repriced
        # A period's guarantee counts on the room that the next one has for those who can wait.
        followed_by = dict(zip(was, list(was.values())[1:], strict=False))
        hemmed_in = {
            each.id
            for each, following in pairwise(after)
            if following.capacity < followed_by.get(each.id, 0) or following.id in repriced
        }
        # Whoever loses a seat in one period of their promise may be given one in another.
        shrunk = repriced | {key for key in resized if now.get(key, 0) < was.get(key, 0)}
        for each in orders:
            if each.live and each.reach & shrunk:
                touched |= each.reach
        in_use = {key for each in orders for key in each.reach | {each.asked.id}}
        starts_later = bool(repriced) and after[0].id not in repriced
        in_use |= {*self.printed, *list(now)[: 1 + starts_later]}
        self.excused |= (touched | hemmed_in) & in_use


def terms_differ(old, new):
    return any(old.get(name) != new.get(name) for name in TERMS)
