from pathlib import Path

import pytest

from tests.export.results import FILES


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with the files that `results.py` names."""
    monkeypatch.chdir(tmp_path)
    for name, content in FILES.items():
        Path(name).write_bytes(content)
    return tmp_path
