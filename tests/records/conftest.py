import pytest

import kingpost_records as kr


@pytest.fixture
def write(tmp_path):
    def write(text, name="motion.txt", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(text.encode(encoding))
        return path

    return write


@pytest.fixture(scope="session")
def el_centro():
    return kr.load_records("el-centro")[0]
