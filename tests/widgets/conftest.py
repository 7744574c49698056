import pytest

import scphy


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def demo_result():
    return scphy.infer(scphy.demo(), model="somatic", starts=1, bootstrap=6, outgroup="Healthy")
