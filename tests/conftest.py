import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")
# The tests run in parallel, where spare threads only spin. This must precede NumPy, and reaches subprocesses.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")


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


def pytest_collection_modifyitems(items):
    """Every test in a browser is slow."""
    for item in items:
        if item.path.parent.name == "browser":
            item.add_marker(pytest.mark.slow)
