import shutil

import pytest


@pytest.fixture
def layers(request, tmp_path):
    """`layers("AREA LAND")` gives those parameters, from a copy of the test module's `STORED`."""
    file = shutil.copy(request.module.STORED / "layers.gpkg", tmp_path)
    return lambda names: {name: f"{file}|layername={name.lower()}" for name in names.split()}
