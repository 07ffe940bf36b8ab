"""What to tell a user whose QGIS lacks a Python package, or has too old a one."""

import platform
import re
import shlex
import sys
import traceback
from functools import cache
from importlib import import_module
from pathlib import Path

from qgis.core import QgsApplication

from ...core import CoastCoverError

REQUIREMENTS = Path(__file__).parents[2] / "requirements.txt"
MODULES = {"pyserial": "serial", "charset-normalizer": "charset_normalizer"}  # where they differ
ENGINE = ("numpy", "scipy", "shapely")  # which every algorithm needs


def require_packages() -> None:
    """Before any work: too old a package may give a wrong answer, and no error."""
    for package in ENGINE:
        if advice := _too_old(package, import_module(package).__version__):
            raise CoastCoverError(advice)


def package_advice(error: Exception) -> str | None:
    """How to mend the package that is behind an error. None if no package is to blame."""
    failed = _failed_imports(error)
    for package, version in _oldest().items():
        module = MODULES.get(package, package)
        if advice := _too_old(package, getattr(sys.modules.get(module), "__version__", version)):
            return advice
        if module in failed:
            absent = isinstance(error, ModuleNotFoundError) and error.name == module
            return _advice(package, "is missing" if absent else f"does not load ({error})")
    return None


@cache
def _oldest() -> dict[str, str]:
    return dict(re.findall(r"(?m)^([\w-]+)>=([\d.]+)", REQUIREMENTS.read_text(encoding="utf-8")))


def _too_old(package: str, found: str) -> str | None:
    oldest = _oldest()[package]
    if _numbers(found) < _numbers(oldest):
        return _advice(package, f"is version {found}, and {oldest} or later is needed")
    return None


def _failed_imports(error: Exception) -> set[str]:
    """The packages that were not found, or were half-way through loading."""
    names = [
        frame.f_globals.get("__name__", "")
        for frame, _ in traceback.walk_tb(error.__traceback__)
        if frame.f_code.co_name == "<module>"
    ]
    if isinstance(error, ImportError) and error.name:
        names.append(error.name)
    return {name.partition(".")[0] for name in names}


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)]


def _advice(package: str, trouble: str) -> str:
    opening = f"The Python package {package} {trouble}"
    if package == "numpy":  # another one would break QGIS's own modules
        return f"{opening}: it is part of QGIS, so install a current QGIS from qgis.org."
    # Into the profile, which needs no administrator and which no system's packages guard.
    folder = Path(QgsApplication.qgisSettingsDirPath()) / "python"
    numpy = getattr(sys.modules.get("numpy"), "__version__", None)
    guard = f"numpy=={numpy}" if package == "scipy" and numpy else "--no-deps"
    words = (
        f'-m pip install --upgrade --target "{folder}" "{package}>={_oldest()[package]}" {guard}'
    )
    shell, python = _shell_and_python()
    return f"{opening}: run this in {shell}, then restart QGIS.\n{python} {words}"


def _shell_and_python() -> tuple[str, str]:
    """Inside QGIS, `sys.executable` may be QGIS itself."""
    if platform.system() == "Windows":
        return "the OSGeo4W Shell", "python"
    name = f"python{sys.version_info.major}.{sys.version_info.minor}"
    beside = Path(sys.executable).parent
    places = (beside / "python", beside / "bin/python3") * (platform.system() == "Darwin")
    found = next((p for p in (*places, Path(sys.prefix, "bin", name)) if p.is_file()), "python3")
    return "a terminal", shlex.quote(str(found))
