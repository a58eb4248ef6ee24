import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_installed_copy_runs_outside_the_checkout(tmp_path, route):
    pip, target = [sys.executable, "-m", "pip", "--quiet"], tmp_path / "site-packages"
    offline = ["--no-deps", "--no-build-isolation", "--no-index"]
    if route == "wheel":
        subprocess.run([*pip, "wheel", *offline, "--wheel-dir", tmp_path, ROOT], check=True)
        (source,) = tmp_path.glob("*.whl")
    elif (ROOT / ".git").exists() and shutil.which("git"):
        source = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("this is no git checkout")
    subprocess.run([*pip, "install", *offline, "--target", target, source], check=True)
    here = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(target)}, "text": True}
    where = "import kingpost_plugins as p; print(p.__file__)"
    assert str(target) in subprocess.check_output([sys.executable, "-c", where], **here)
    command = [target / "bin" / "kingpost", "run", "ten-bar", "--budget", "50", "--jobs", "1"]
    assert "50 designs analysed" in subprocess.check_output(command, **here)
    assert "Stress ratios" in (tmp_path / "runs/ten-bar/report.html").read_text(encoding="utf-8")
