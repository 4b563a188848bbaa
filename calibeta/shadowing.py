"""The inner packages have common names, so a user's own file can hide one."""

from importlib.util import find_spec
from pathlib import Path

INNER_PACKAGES = ("designs", "surrogates", "limit_states", "seismic", "calibration")


def refuse_shadowed_packages() -> None:
    """Raise ImportError, naming the file, where one stands in for an inner package."""
    home = Path(__file__).resolve().parent.parent
    for name in INNER_PACKAGES:
        spec = find_spec(name)
        if spec and spec.origin and Path(spec.origin).resolve().parent != home / name:
            raise ImportError(
                f"{spec.origin} hides calibeta's own package {name!r}. "
                f"Rename it (to my_{name}, say), or run from another folder."
            )
