import json

import pytest
from click.testing import CliRunner

from geopp.cli.main import main


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Run the command in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def invoke(*words):
        done = CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)
        done.json = json.loads(done.stdout) if "--json" in words and done.stdout else None
        return done

    return invoke
