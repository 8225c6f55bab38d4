import sys

import pytest

from interknap import Instance, generate, write


@pytest.fixture(autouse=True)
def own_hook(monkeypatch):
    """A stopped command keeps its hook for unraisable errors, since its process is ending."""
    monkeypatch.setattr(sys, "unraisablehook", sys.unraisablehook)


@pytest.fixture
def small(tmp_path):
    """The follower earns 9 unhindered. The only optimal plan takes the bridge, and leaves 5."""
    instance = Instance(
        profits=[6, 3, 2],
        weights=[3, 2, 2],
        costs=[2, 2, 3],
        budget=2,
        capacity=5,
        names=["bridge", "road, north", "[red]ferry\x1b[2J"],
    )
    write(instance, tmp_path / "small.json")
    return tmp_path / "small.json"


@pytest.fixture
def slow(tmp_path):
    write(generate("strongly-correlated", 300, seed=1, capacities=20), tmp_path / "slow.json")
    return tmp_path / "slow.json"
