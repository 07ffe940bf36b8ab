"""`coastcover:fleet`."""

from typing import Any

from qgis.core import Qgis, QgsProcessingParameterFeatureSource

from .base import Algorithm
from .parameters.definitions import add_parameter
from .parameters.fleet_outputs import FLEET
from .parameters.run import Run


class Fleet(Algorithm):
    TITLE = "Create a fleet layer"
    GROUP = "Prepare"
    HELP = (
        "Makes a point layer with a form for every fleet field. Turn on editing, add a point at "
        "each UAV's start, fill in what you know and save the edits. An empty field takes its "
        "default when you plan. Given points or a spreadsheet, it checks them and copies them in."
    )
    TAGS = ("fleet", "template", "form", "aircraft", "csv", "spreadsheet")

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        kinds = [Qgis.ProcessingSourceType.VectorPoint, Qgis.ProcessingSourceType.Vector]
        add_parameter(
            self,
            QgsProcessingParameterFeatureSource("FLEET", "UAVs to copy", kinds, optional=True),
            "Points, or a table with longitude and latitude columns. Leave out for an empty layer.",
        )
        self.addParameter(FLEET.parameter(optional=False))

    def execute(self, run: Run) -> dict[str, Any]:
        from .read.fleet.uavs import checked_values, read_starts
        from .read.layer.frame import WGS84, Frame
        from .read.layer.source import open_source
        from .write.sinks import Sinks

        if source := open_source(run, "FLEET"):
            starts = read_starts(source)
            frame = starts.frame(run.context.transformContext())
            sinks = Sinks(run, frame, starts.crs)
            sinks.write(FLEET, starts.into(frame).shapes, checked_values(starts))
        else:
            sinks = Sinks(run, Frame(0, 0, run.context.transformContext()), WGS84)
            sinks.write(FLEET, None, [])
        return sinks.results
