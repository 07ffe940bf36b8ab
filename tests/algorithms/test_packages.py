import ast
import platform
import shlex
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from qgis.core import QgsApplication, QgsProcessingException

import coastcover
from coastcover.algorithms.base import Algorithm


@pytest.fixture
def failure_of(context, feedback):
    """The message of an algorithm that does nothing but this work."""

    def failure_of(work):
        class Worker(Algorithm):
            def execute(self, run):
                work()

        with pytest.raises(QgsProcessingException) as error:
            Worker().processAlgorithm({}, context, feedback)
        return str(error.value)

    return failure_of


@pytest.fixture
def advice_without(failure_of, monkeypatch):
    def advice_without(module):
        monkeypatch.setitem(sys.modules, module, None)
        return failure_of(lambda: import_module(module))

    return advice_without


@pytest.mark.parametrize(
    ("module", "package"),
    [(name, name) for name in ("networkx", "pymavlink", "shapely")] + [("serial", "pyserial")],
)
def test_a_missing_package_comes_with_one_command(advice_without, module, package):
    sentence, command = advice_without(module).splitlines()
    assert sentence.startswith(f"The Python package {package} is missing: run this in a terminal")
    assert f'--target "{QgsApplication.qgisSettingsDirPath()}python" "{package}>=' in command
    assert "--no-deps" in command


def test_the_command_names_the_python_that_qgis_runs(advice_without):
    python = shlex.split(advice_without("pymavlink").splitlines()[1])[0]
    assert (
        subprocess.check_output([python, "-VV"], text=True).split()[1] == platform.python_version()
    )


def test_on_windows_the_command_is_for_the_osgeo4w_shell(advice_without, monkeypatch):
    monkeypatch.setattr(platform, "system", lambda: "Windows")
    assert "OSGeo4W Shell, then restart QGIS.\npython -m pip" in advice_without("pymavlink")


@pytest.mark.parametrize("place", ["python", "bin/python3"])
def test_on_macos_the_command_names_the_python_in_the_app(
    advice_without, monkeypatch, tmp_path, place
):
    python = tmp_path / "QGIS LTR.app/Contents/MacOS" / place
    python.parent.mkdir(parents=True)
    python.touch()
    monkeypatch.setattr(platform, "system", lambda: "Darwin")
    monkeypatch.setattr(sys, "executable", str(tmp_path / "QGIS LTR.app/Contents/MacOS/QGIS"))
    assert shlex.split(advice_without("pymavlink").splitlines()[1])[0] == str(python)


def test_scipy_is_chosen_to_fit_the_numpy_of_qgis(advice_without):
    assert f"numpy=={np.__version__}" in advice_without("scipy")


@pytest.mark.parametrize(
    ("package", "version", "remedy"),
    [("shapely", "1.8.5.post1", "pip install"), ("numpy", "1.20.1", "install a current QGIS")],
)
def test_too_old_a_package_is_refused_before_any_work(
    failure_of, monkeypatch, package, version, remedy
):
    monkeypatch.setitem(sys.modules, package, SimpleNamespace(__version__=version))
    advice = failure_of(lambda: None)
    assert f"{package} is version {version}, and" in advice
    assert remedy in advice


def test_too_old_a_python_gets_one_sentence_and_no_algorithms(monkeypatch, capsys):
    for name in ("__init__.py", "plugin.py"):
        ast.parse(Path(coastcover.__file__).with_name(name).read_text(), feature_version=(3, 7))
    old = coastcover.classFactory(None)
    monkeypatch.setattr(sys, "version_info", (3, 9, 5))
    old.initProcessing()
    assert old.provider is None
    assert capsys.readouterr().err.startswith(
        "CoastCover needs Python 3.10 or later, and this QGIS has 3.9: "
    )


def test_a_package_built_for_another_numpy_is_named(failure_of, monkeypatch, tmp_path):
    (tmp_path / "pymavlink.py").write_text("raise ValueError('numpy.dtype size changed')")
    monkeypatch.delitem(sys.modules, "pymavlink", raising=False)
    monkeypatch.syspath_prepend(tmp_path)
    advice = failure_of(lambda: import_module("pymavlink"))
    assert "pymavlink does not load (numpy.dtype size changed)" in advice


def test_running_out_of_memory_is_a_message(failure_of):
    assert "ran out of memory" in failure_of(lambda: bytearray(2**62))


def test_our_own_faults_are_not_blamed_on_a_package(failure_of):
    with pytest.raises(ZeroDivisionError):
        failure_of(lambda: 1 / 0)
