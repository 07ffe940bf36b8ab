"""Build the zip that QGIS installs: package.py FOLDER"""

import configparser
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CONTENTS = (
    "__init__.py",
    "plugin.py",
    "metadata.txt",
    "requirements.txt",
    "LICENSE",
    "README.md",
    "algorithms/**/*",
    "core/**/*",
    "gui/*",
    "examples/README.md",
    "examples/one-beach/*.geojson",
    "icons/*",
    "models/*",
)


def package(folder: Path) -> Path:
    metadata = configparser.ConfigParser(interpolation=None)
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"coastcover-{metadata['general']['version']}.zip"
    files = [file.relative_to(ROOT) for pattern in CONTENTS for file in ROOT.glob(pattern)]
    with zipfile.ZipFile(target, "w") as archive:
        for file in sorted(files):
            litter = any(part.startswith(".") or part == "__pycache__" for part in file.parts)
            if (ROOT / file).is_file() and not litter:
                # No dates and one mode, so that the same source gives the same zip.
                entry = zipfile.ZipInfo(f"coastcover/{file.as_posix()}")
                entry.external_attr = 0o100644 << 16
                archive.writestr(entry, (ROOT / file).read_bytes(), zipfile.ZIP_DEFLATED)
    return target


if __name__ == "__main__":
    print(package(Path(sys.argv[1])))
