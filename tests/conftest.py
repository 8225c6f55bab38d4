import os
from pathlib import Path

import pytest
import two_forms
from hypothesis import HealthCheck, settings

from interknap.runtime.switch import FORMS, forced

two_forms.install()

# Seeded, and with no deadline, since a first example may compile kernels.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--kernels", choices=FORMS, default="compiled", help="the form to test")


@pytest.fixture(scope="session", autouse=True)
def kernel_form(request):
    with forced(request.config.getoption("--kernels")):
        yield


@pytest.fixture(autouse=True)
def kernels_keep_their_rules():
    two_forms.start_test()
    yield
    if faults := [f"{name}: {fault}" for (name, _), fault in two_forms.faults.items()]:
        pytest.fail("\n".join(faults), pytrace=False)


@pytest.fixture(scope="session")
def public_data():
    """The folder of public instances, which are not part of the project."""
    folder = os.environ.get("INTERKNAP_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set INTERKNAP_DATA to the folder of public instances")
    return Path(folder)
