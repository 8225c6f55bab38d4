from itertools import islice

from interknap.exact.schedule.race import Race
from interknap.runtime.turns import take_turns


def turns_taken(*bounds, reach=10**9):
    """Each proof's bound is a function of its turns."""
    race, turns = Race(lambda: 10**9), [0] * len(bounds)

    def steps(index):
        while True:
            turns[index] += 1
            yield 1000

    proofs = [
        race.run(steps(index), lambda i=index: bounds[i](turns[i]), 5000, reach)
        for index in range(len(bounds))
    ]
    list(islice(take_turns(proofs), 2000))
    return turns


def test_the_higher_of_two_flat_bounds_gets_nearly_all_the_time():
    low, high = turns_taken(lambda _: 900, lambda _: 1000)
    assert 20 < low < high / 10


def test_a_bound_that_is_behind_but_rising_leads():
    rising, flat = turns_taken(lambda turns: 500 + 60 * turns.bit_length(), lambda _: 950)
    assert rising > 10 * flat


def test_no_gain_is_promised_beyond_the_reach():
    rising, flat = turns_taken(lambda turns: min(50 * turns, 940), lambda _: 950, reach=900)
    assert rising < flat / 10
