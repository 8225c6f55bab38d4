import importlib
import logging

import pytest

from interknap.runtime import switch


@pytest.fixture
def cache_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("INTERKNAP_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def restart(cache_folder, monkeypatch):
    """Returns the toy kernels as a new process would have them: neither compiled nor loaded."""

    def new_kernels():
        monkeypatch.setattr(switch, "_spent", 0.0)
        monkeypatch.setattr(switch, "_foreseen", 0.0)
        return importlib.reload(importlib.import_module("toy_kernels"))

    with switch.forced("auto"):
        yield new_kernels


@pytest.fixture
def compilations(caplog):
    """Returns the names of the kernels that were compiled since it was last called."""
    caplog.set_level(logging.INFO, "interknap.runtime.kernels")

    def since_last_time():
        names = [message.rpartition(".")[2] for message in caplog.messages]
        caplog.clear()
        return names

    return since_last_time
