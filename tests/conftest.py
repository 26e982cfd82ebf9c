from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def outside():
    """Find a file of public data that cannot be redistributed, or skip the test without it."""
    folder = Path(__file__).resolve().parents[2] / "shared"

    def find(name):
        if not (folder / name).exists():
            pytest.skip(f"{name} is not on this machine")
        return folder / name

    return find
