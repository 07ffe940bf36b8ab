"""Plays a scene inside the QGIS desktop: `SCENE=folder/module.py:function qgis --code start.py`.

What the function gives is left in `seen.json`, or else every exception that was raised anywhere.
"""

import faulthandler
import json
import os
import sys
import traceback
from importlib import import_module
from pathlib import Path

from qgis.PyQt.QtCore import QTimer
from qgis.utils import iface


def play():
    file, name = os.environ["SCENE"].rsplit(":", 1)
    sys.path[:0] = str(Path(file).parent), os.environ["HANDS"]
    faults, seen = [], {}
    sys.excepthook = lambda *error: faults.append("".join(traceback.format_exception(*error)))
    try:
        import_module("hands").faults = faults
        seen = getattr(import_module(Path(file).stem), name)() or {}
    except Exception:
        faults.append(traceback.format_exc())
        iface.mainWindow().grab().save("failed.png")
    Path("seen.json").write_text(json.dumps({"error": "\n".join(faults)} if faults else seen))
    os._exit(0)  # QGIS would ask whether to save the project


faulthandler.enable(file=2)
faulthandler.dump_traceback_later(float(os.environ["PATIENCE_S"]), exit=True, file=2)
QTimer.singleShot(0, play)
