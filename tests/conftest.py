import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A job started in the background ignores Ctrl-C, as do its children, and some tests press it.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def shared_data():
    """The folder of published data and reference results, which is not ours to ship."""
    if not SHARED_DATA.is_dir():
        pytest.skip("the reference data, ../shared/data, is not beside this checkout")
    return SHARED_DATA
