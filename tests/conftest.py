import os
from pathlib import Path

import pytest
from hypothesis import settings

import kingpost  # noqa: F401  (makes OpenSeesPy importable)

os.environ.setdefault("MPLBACKEND", "Agg")

settings.register_profile("quick", derandomize=True, max_examples=25, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def shared():
    """Third-party files that may not be committed, kept beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "records").is_dir():
        pytest.skip("the third-party records are not beside the checkout")
    return folder
