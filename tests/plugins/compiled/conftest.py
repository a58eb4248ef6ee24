import numpy as np
import pytest

from kingpost_plugins.engines.compiled import CompiledEngine
from kingpost_plugins.engines.opensees import OpenSeesEngine


@pytest.fixture(scope="session")
def compiled():
    return CompiledEngine().open


@pytest.fixture(scope="session")
def opensees():
    return OpenSeesEngine().open


@pytest.fixture(scope="session")
def motion():
    """Two seconds at 0.01 s, with a peak of 1 m/s² and periods from 0.2 to 1.5 s."""
    time = np.arange(201) * 0.01
    waves = sum(np.sin(2 * np.pi * time / period) for period in (0.2, 0.45, 0.8, 1.5))
    return waves / np.abs(waves).max()
