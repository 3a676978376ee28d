import pytest


@pytest.fixture(autouse=True)
def in_one_process(monkeypatch):
    monkeypatch.setenv("QNDASH_WORKERS", "0")
