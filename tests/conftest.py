from typing import NamedTuple

import pytest

import zkernel as zk
from zkernel.cli.main import main


class Ran(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    def run(*args):
        return Ran(main(list(map(str, args))), *capsys.readouterr())

    return run


@pytest.fixture(autouse=True)
def _fresh_folder_and_threads(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    zk.set_threads(None)
