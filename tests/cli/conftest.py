import json
from pathlib import Path
from typing import NamedTuple

import pytest
from shop_files import WORKSHOP

from jsbound.cli._app import run


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command line in a folder that holds shop.csv."""
    monkeypatch.chdir(tmp_path)
    Path("shop.csv").write_text(WORKSHOP)
    return lambda line: Ran(run(line.split()), *capsys.readouterr())
