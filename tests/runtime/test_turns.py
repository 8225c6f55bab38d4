"""The scheduler of the proofs."""

from collections import Counter
from itertools import islice

import pytest

from interknap.runtime.turns import after, at_share, take_turns


def proof(name, log, work=8000):
    while True:
        log.append(name)
        yield work


@pytest.mark.parametrize("share", [0.125, 0.5, 1, 2.5, 8])
def test_work_is_divided_by_the_shares_whatever_the_length_of_a_slice(share):
    log = []
    list(islice(take_turns([proof("a", log), at_share(proof("b", log, 2000), share)]), 4000))
    turns = Counter(log)
    assert turns["b"] * 2000 == pytest.approx(share * turns["a"] * 8000, rel=0.02)


def test_a_delayed_proof_is_not_set_up_before_its_time():
    log = []

    def start():
        log.append("set up")
        return proof("late", log)

    list(islice(take_turns([proof("early", log), after(36_000, start)]), 9))
    assert log[:7] == ["early"] * 5 + ["set up", "late"]


def test_turns_go_on_until_every_proof_has_ended():
    assert sorted(take_turns([(n for n in [5]), (n for n in [1, 0, 2])])) == [0, 1, 2, 5]
