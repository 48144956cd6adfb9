import pytest

from labcal.runner import progress, server
from tests.runner.rig import Rig


@pytest.fixture
def rig(live_server, lab, tmp_path, monkeypatch):
    monkeypatch.setenv("LABCAL_DATA_DIR", str(tmp_path))
    monkeypatch.setattr(server, "PATIENCE_SECONDS", 0.2)
    monkeypatch.setattr(server, "PAUSE_SECONDS", 0.1)
    monkeypatch.setattr(progress, "BEAT_SECONDS", 0.3)
    rig = Rig(lab, live_server.url, tmp_path)
    yield rig
    rig.close()
