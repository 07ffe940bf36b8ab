"""What GDAL has to say. QGIS only logs that, and goes on with half a file."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from osgeo import gdal


@contextmanager
def gdal_failures() -> Iterator[list[str]]:
    """A list that gains each failure on this thread."""
    failures: list[str] = []

    def note(level: int, number: int, text: str) -> None:
        if level >= gdal.CE_Failure:
            failures.append(" ".join(text.split()).rstrip("."))

    gdal.PushErrorHandler(note)
    try:
        yield failures
    except RuntimeError as error:  # where a plugin has turned GDAL's exceptions on
        note(gdal.CE_Failure, 0, str(error))
    finally:
        gdal.PopErrorHandler()


def open_vector(path: object, update: bool = False) -> Any:
    """A dataset, or None, whether or not another plugin has turned GDAL's exceptions on."""
    with suppress(RuntimeError), gdal.ExceptionMgr(useExceptions=True):
        return gdal.OpenEx(str(path), gdal.OF_VECTOR | update * gdal.OF_UPDATE)
    return None


def layers_of(dataset: Any) -> Iterator[Any]:
    """Each is valid only while the dataset is held, as it is during a loop over them."""
    for index in range(dataset.GetLayerCount() if dataset else 0):
        yield dataset.GetLayer(index)


def bytes_of(path: str, most: int = sys.maxsize) -> bytes:
    """Of a file, also inside an archive: all, or only the first `most`."""
    with gdal.ExceptionMgr(useExceptions=False):
        if not (stream := gdal.VSIFOpenL(path, "rb")):
            raise OSError("it cannot be opened as one file")
        try:
            return bytes(gdal.VSIFReadL(1, min(gdal.VSIStatL(path).size, most), stream) or b"")
        finally:
            gdal.VSIFCloseL(stream)
