"""Where tests find outside results and third-party data."""

import json
import os
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parent.parent


def reference(name):
    """A file of outside results: from CALIBETA_REFERENCE if it is there, else the project's copy."""
    folder = os.environ.get("CALIBETA_REFERENCE")
    if folder and not Path(folder).is_dir():
        raise FileNotFoundError(f"CALIBETA_REFERENCE names {folder}, which is not a folder")
    if not folder or not (Path(folder) / name).exists():
        folder = ROOT / "tests/reference/data"
    return json.loads((Path(folder) / name).read_text(encoding="utf-8"))


def shared(relative):
    """A path in the folder of third-party data beside the project. Skips where that is absent."""
    path = ROOT.parent / "shared" / relative
    if not path.exists():
        pytest.skip(f"needs third-party data at ../shared/{relative}", allow_module_level=True)
    return path


def reference_motion(motion):
    """The samples (m/s²) that a reference file's ground_motion entry describes."""
    time = np.arange(motion["n_samples"]) * motion["dt"]
    envelope = np.minimum(np.minimum((time / 2) ** 2, 1), np.exp(-0.4 * (time - 10)))
    angles = 2 * np.pi * np.outer(time, motion["frequency_hz"]) + motion["phase_rad"]
    samples = envelope * (np.sin(angles) @ motion["amplitude"])
    assert np.sum(samples**2) == pytest.approx(motion["checks"]["sum_of_squares"])
    return samples


def example(name):
    return ROOT / "calibeta/examples" / f"{name}.toml"
