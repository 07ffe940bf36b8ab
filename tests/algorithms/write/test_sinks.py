import numpy as np
import pytest
import shapely
from qgis.core import QgsProcessingException, QgsVectorLayer

from coastcover.algorithms.base import Algorithm
from coastcover.algorithms.parameters.plan_outputs import GAPS
from coastcover.algorithms.read.layer.frame import WGS84, Frame
from coastcover.algorithms.write.sinks import BATCH, Sinks

SQUARES = shapely.box(np.arange(BATCH + 10), 0, np.arange(BATCH + 10) + 1, 1)


class Writer(Algorithm):
    TITLE = GROUP = HELP = "Writer"

    def initAlgorithm(self, configuration=None):
        self.addParameter(GAPS.parameter())

    def execute(self, run):
        sinks = Sinks(run, Frame(0, 0, run.context.transformContext()), WGS84)
        sinks.write(GAPS, SQUARES, self.rows(run))
        return sinks.results

    def rows(self, run):
        return ({"area_m2": number} for number in np.arange(len(SQUARES)))


class Interrupted(Writer):
    def rows(self, run):
        yield from [{}] * BATCH
        run.feedback.cancel()
        yield from [{}] * 10


def write(kind, path, context, feedback):
    return kind().create().run({"GAPS": str(path)}, context, feedback, {}, False)[0]


def test_rows_keep_their_shapes_across_batches(tmp_path, context, feedback, rows_of):
    rows = rows_of(QgsVectorLayer(write(Writer, tmp_path / "a.gpkg", context, feedback)["GAPS"]))
    assert [row["area_m2"] for _, row in rows] == list(range(len(SQUARES)))
    assert {(shape.geom_type, row["reason"]) for shape, row in rows} == {("MultiPolygon", None)}
    west = [shape.bounds[0] for shape, _ in rows]
    assert west == pytest.approx(np.arange(len(SQUARES)) / 111_319.5, abs=1e-7)


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.geojson"])
def test_cancel_leaves_no_half_written_file(tmp_path, context, feedback, name):
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        write(Interrupted, tmp_path / name, context, feedback)
    assert not list(tmp_path.iterdir())


def test_a_file_that_cannot_be_made_is_an_error_without_a_traceback(tmp_path, context, feedback):
    (tmp_path / "file").touch()
    with pytest.raises(QgsProcessingException, match=r"a\.gpkg") as error:
        write(Writer, tmp_path / "file/a.gpkg", context, feedback)
    assert "Traceback" not in str(error.value)
