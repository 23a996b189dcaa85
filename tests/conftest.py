import os
from pathlib import Path

import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")
threadpool_limits(1)  # the tests run in parallel processes


@pytest.fixture(scope="session")
def data():
    """The folder of public networks, which the repository does not ship."""
    folder = os.environ.get("DEGRECON_DATA")
    if not folder:
        pytest.skip("set DEGRECON_DATA to the folder of public networks")
    return Path(folder).resolve()


def pytest_make_parametrize_id(val, argname):
    """Packed bytes hold the time, and parallel workers must agree on every test's name."""
    return argname if isinstance(val, bytes) else None
