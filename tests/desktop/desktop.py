"""The real QGIS desktop, on a virtual screen where the machine has one and off screen otherwise."""

import json
import os
import shutil
import signal
import socket
import subprocess
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
PATIENCE_S = 300
HAS_DESKTOP = bool(shutil.which("qgis"))


def seen_in_desktop(folder, scene, screen="1366x768", theme="default", plugin=ROOT, **variables):
    """What a scene gives, which runs there with these variables in a new profile."""
    with socket.create_server(("127.0.0.1", 0)) as dead_end:
        _make_profile(folder, plugin, theme, dead_end.getsockname()[1])
        desktop = _start(folder, HERE / scene, screen, variables)
        try:
            desktop.wait(PATIENCE_S)
        finally:
            if desktop.poll() is None:
                os.killpg(desktop.pid, signal.SIGKILL)
    assert (folder / "seen.json").exists(), f"QGIS ended with {desktop.returncode}"
    seen = json.loads((folder / "seen.json").read_text())
    assert "error" not in seen, seen["error"]
    return seen


def _make_profile(folder, plugin, theme, proxy_port):
    plugins = folder / "profiles/default/python/plugins"
    plugins.mkdir(parents=True)
    (plugins / "coastcover").symlink_to(plugin)
    (folder / "profiles/default/QGIS").mkdir()
    for name in ("QGIS3.ini", "QGIS4.ini"):
        (folder / "profiles/default/QGIS" / name).write_text(
            f"[PythonPlugins]\ncoastcover=true\nprocessing=true\n[UI]\nUITheme={theme}\n"
            # The welcome page fetches news. Should that get past its switch, it ends at the proxy.
            "[core]\nhttpsfeedqgisorg\\disabled=true\n"
            "[proxy]\nproxyEnabled=true\nproxyType=HttpProxy\nproxyHost=127.0.0.1\n"
            f"proxyPort={proxy_port}\nnoProxyUrls=http://127.0.0.1\n"
        )


def _start(folder, scene, size, variables):
    screen = (
        ["xvfb-run", "-a", "-s", f"-screen 0 {size}x24 -dpi 96"] if shutil.which("xvfb-run") else []
    )
    environment = (
        os.environ
        | variables
        | {
            "QT_QPA_PLATFORM": "xcb" if screen else "offscreen",
            "DISPLAY": "",  # QGIS wants it set even off screen; xvfb-run fills it in
            "QGIS_CUSTOM_CONFIG_PATH": str(folder),
            "SCENE": str(scene),
            "HANDS": str(HERE),
            "PATIENCE_S": str(PATIENCE_S - 10),
            "EXAMPLE": str(ROOT / "examples/one-beach"),
            "TMPDIR": str(folder),
        }
    )
    options = ["--nologo", "--noversioncheck", "--lang", "en", "--profiles-path", folder]
    command = [*screen, "qgis", *options, "--code", HERE / "start.py"]
    return subprocess.Popen(command, env=environment, cwd=folder, start_new_session=True)
