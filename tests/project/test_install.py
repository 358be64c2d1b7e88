"""The built wheel works away from the checkout."""

import os
import subprocess
import sys
import zipfile

from tests.helpers import ROOT


def test_a_wheel_carries_the_bundled_configs(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", "dist", ROOT]
    subprocess.run(build, check=True, capture_output=True)
    (wheel,) = (tmp_path / "dist").glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall("site")
    script = "import greekbench.cli.app as a; print(a.__file__); a.main()"
    done = subprocess.run(
        [sys.executable, "-c", script, "run", "vg_table3", "--samples", "100"],
        env=os.environ | {"PYTHONPATH": "site"},
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stdout.startswith(str(tmp_path / "site"))
    assert "IPA undiscounted" in done.stdout
