import numpy as np
import two_forms

from interknap.runtime.switch import forced


def test_the_checks_on_every_test_notice_a_broken_rule(restart, monkeypatch):
    monkeypatch.setattr(two_forms, "faults", faults := {})
    monkeypatch.setattr("threading.active_count", lambda: 1)
    kernel = restart().breaks_the_rules
    with forced("compiled"):
        two_forms._checked_call(kernel, kernel, np.array([2]))
        assert list(faults.values()) == ["uncompiled, its array 1 differs"]
        two_forms._checked_call(kernel, kernel, np.zeros(1, np.int32))
    assert "cells is annotated as array(int64, 1d, C), but is array(int32" in str(faults)
