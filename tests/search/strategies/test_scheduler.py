"""The shares of the work, with strategies that only spend it."""

import pytest

import alldiff_sat as ads
from alldiff_sat.ir.problem import Problem
from alldiff_sat.options import thresholds
from alldiff_sat.options.choices import Options
from alldiff_sat.search.bounds import Bounds, Incumbent
from alldiff_sat.search.events import Found
from alldiff_sat.search.query import NO_QUERY
from alldiff_sat.search.setting import Setting
from alldiff_sat.search.strategies.protocol import Strategy
from alldiff_sat.search.strategies.scheduler import Scheduler


def spender(name, *, gains=False, overrun=1, entry=0, is_plain=False):
    class Spender(Strategy):
        shares = 4.0, 0.1

        def is_ready(self):
            return True

        def entry_work(self):
            return entry

        def turn(self, work):
            self._context.spend(overrun * work)
            if gains:
                yield Incumbent(Found([], None), self._bounds.upper * 99 // 100)

    Spender.name, Spender.is_plain = name, is_plain
    return Spender


def shares(*kinds, work=10**7):
    setting, bounds = Setting(ads.Model(), Problem(), Options(), NO_QUERY), Bounds(0)
    bounds.best, scheduler = Incumbent(Found([], None), 10**30), Scheduler(bounds)
    scheduler.enter(setting, [kind(setting, bounds) for kind in kinds])
    while scheduler.work < work:
        list(scheduler.turn())
    return {name: x["work"] / scheduler.work for name, x in scheduler.statistics().items()}


PLAIN = spender("plain", is_plain=True)


@pytest.mark.parametrize("overrun", [1, 3])
def test_plain_search_keeps_its_share_among_many_that_gain(overrun):
    others = [spender(f"other{at}", gains=True, overrun=overrun) for at in range(6)]
    assert shares(PLAIN, *others, work=10**8)["plain"] > 0.8 * thresholds.PLAIN_SHARE


def test_a_strategy_earns_its_share_by_gains():
    found = shares(PLAIN, spender("useful", gains=True), spender("idle"))
    assert found["useful"] > 3 * found["idle"] > 0


def test_a_long_run_without_gains_goes_to_plain_search():
    assert shares(PLAIN, spender("one"), spender("other"), work=10**9)["plain"] > 0.9


def test_a_dear_set_up_waits():
    assert "dear" not in shares(PLAIN, spender("dear", entry=10**8))
    assert "dear" in shares(PLAIN, spender("dear", entry=10**6))


def test_the_statistics_add_up_to_what_was_gained():
    heard = []
    result = ads.solve(ads.generate("golomb", 7), on_solution=heard.append)
    accounts = result.stats["strategies"].values()
    assert sum(x["solutions"] for x in accounts) == len(heard)
    assert sum(x["objective_gain"] for x in accounts) == heard[0].objective - 25


def test_no_turn_of_plain_search_is_much_of_a_long_run():
    setting, bounds = Setting(ads.Model(), Problem(), Options(), NO_QUERY), Bounds(0)
    scheduler = Scheduler(bounds)
    scheduler.enter(setting, [PLAIN(setting, bounds)])
    while (before := scheduler.work) < 10**8:
        list(scheduler.turn())
        assert before < 2 * 10**7 or scheduler.work - before < before / 5
