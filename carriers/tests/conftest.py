"""These tests drive the binary that PRGA_BIN names with the official Python clients."""

import pytest


@pytest.fixture
def anyio_backend():
    return "asyncio"


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PRGA_A2A_TOKEN", raising=False)
