"""Each proof on its own, for one to four budgets and one to six capacities."""

import pytest
from several_trials import PROOFS, SETTINGS, settings, trial


@pytest.mark.parametrize("proof", PROOFS)
def test_a_proof_agrees_with_brute_force(proof):
    for seed in range(216):
        trial(seed, proof, size=8)


@pytest.mark.parametrize("name", SETTINGS)
def test_no_shortcut_hides_a_fault(name):
    with settings(name) as proof:
        for seed in range(1000, 1054):
            trial(seed, proof, size=7)
