"""What to tell a user whose QGIS lacks a Python package, or has too old a one."""

import re
import sys
import traceback
from pathlib import Path

from qgis.core import QgsApplication

REQUIREMENTS = Path(__file__).parents[1] / "requirements.txt"
MODULES = {"pyserial": "serial", "charset-normalizer": "charset_normalizer"}  # where they differ
PYTHONS = {
    "Windows, in the OSGeo4W Shell": "python",
    "macOS, in Terminal": "/Applications/QGIS.app/Contents/MacOS/python",
    "macOS, if that QGIS has no such file": "/Applications/QGIS.app/Contents/MacOS/bin/python3",
    "Linux, in a terminal": "python3",
}
NOTES = {
    "triangle": "Triangle is free for private, research and institutional use. Distributing it "
    "in a commercial system needs its author's permission, which is why it is not included.",
}


def package_advice(error: Exception) -> str | None:
    """How to mend the package that is behind an error. None if no package is to blame."""
    lines = REQUIREMENTS.read_text(encoding="utf-8").split()
    oldest = dict(line.split(">=") for line in lines)
    failed = _failed_imports(error)
    for package, version in oldest.items():
        module = MODULES.get(package, package)
        found = getattr(sys.modules.get(module), "__version__", version)
        if _numbers(found) < _numbers(version):
            return _advice(
                package, version, f"is version {found}, and {version} or later is needed"
            )
        if module in failed:
            absent = isinstance(error, ModuleNotFoundError) and error.name == module
            return _advice(package, version, "is missing" if absent else f"does not load ({error})")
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


def _advice(package: str, version: str, trouble: str) -> str:
    opening = f"The Python package {package} {trouble}."
    if package == "numpy":
        return f"{opening} It is part of QGIS: install a current QGIS."
    # Into the profile, which needs no administrator; and never another numpy, which breaks QGIS.
    folder = Path(QgsApplication.qgisSettingsDirPath()) / "python"
    numpy = getattr(sys.modules.get("numpy"), "__version__", None)
    guard = f"numpy=={numpy}" if package == "scipy" and numpy else "--no-deps"
    words = f'-m pip install --upgrade --target "{folder}" "{package}>={version}" {guard}'
    commands = [f"{system}:\n    {python} {words}" for system, python in PYTHONS.items()]
    lines = [f"{opening} Install it as below, then restart QGIS.", *commands, NOTES.get(package)]
    return "\n".join(filter(None, lines))
