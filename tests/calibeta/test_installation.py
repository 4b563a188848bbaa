import json
import os
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

from calibeta.shadowing import INNER_PACKAGES
from tests.support import ROOT


def python(*arguments, folder, **environment):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=folder, env=os.environ | environment, capture_output=True, text=True)


def test_the_wheel_built_from_the_sdist_runs_mendoza_in_an_empty_folder(tmp_path):
    built = python("-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT, folder=tmp_path)
    assert built.returncode == 0, built.stderr
    (wheel,) = tmp_path.glob("*.whl")
    site, work = tmp_path / "site", tmp_path / "empty"
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site)
    for package in (*INNER_PACKAGES, "calibeta"):
        sources = [path for path in (ROOT / package).rglob("*.*") if "__pycache__" not in path.parts]
        assert [path for path in sources if not (site / path.relative_to(ROOT)).exists()] == []

    # -S leaves out the editable install, so only the wheel and its dependencies can be imported.
    work.mkdir()
    path = os.pathsep.join([str(site), sysconfig.get_path("purelib")])
    for arguments in (["init", "mendoza"], ["run", "mendoza.toml", "--out", "out"]):
        done = python("-S", "-m", "calibeta", *arguments, folder=work, PYTHONPATH=path)
        assert done.returncode == 0, done.stderr
    sets = json.loads((work / "out/results.json").read_text(encoding="utf-8"))["factor_sets"]
    assert sets["by_period"]["rms_miss"] < sets["constant"]["rms_miss"] < sets["current"]["rms_miss"]
    assert set(sets["current"]["situations"][0]) >= {"parameters", "factors", "design", "beta", "beta_error"}


def test_a_file_that_hides_an_inner_package_is_named(tmp_path):
    (tmp_path / "calibration.py").write_text("")
    for arguments in (["-c", "import calibeta; calibeta.run"], ["-m", "calibeta", "init"]):
        done = python(*arguments, folder=tmp_path)
        assert done.returncode and f"{Path(tmp_path, 'calibration.py')} hides" in done.stderr


def test_help_loads_no_numerical_library(tmp_path):
    imported = python("-X", "importtime", "-m", "calibeta", "--help", folder=tmp_path).stderr
    assert "typer" in imported and "numpy" not in imported and "pydantic" not in imported
