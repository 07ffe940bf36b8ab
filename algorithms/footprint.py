"""`coastcover:footprint`."""

from typing import Any

from qgis.core import Qgis, QgsProcessingParameterNumber

from .base import Algorithm
from .parameters import inputs
from .parameters.definitions import add_parameter
from .parameters.fleet_outputs import FOOTPRINT_FIGURES, FOOTPRINTS
from .parameters.run import Run


class Footprint(Algorithm):
    TITLE = "Camera footprints"
    GROUP = "Prepare"
    HELP = (
        "Draws what each UAV's camera sees from above its start. The largest circle inside is "
        "the swath, and the largest triangle inside that is a cell. With sample_hz, it also gives "
        "the top speed: any faster, and successive pictures leave holes in the swath. A UAV "
        "without camera fields is taken to see a square as wide as its swath."
    )
    TAGS = ("camera", "field of view", "fov", "swath", "sensor", "gimbal")

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        inputs.add_fleet(self)
        heading = QgsProcessingParameterNumber(
            "HEADING", "Heading (°)", Qgis.ProcessingNumberParameterType.Double, 0, False, 0, 360
        )
        add_parameter(self, heading, "The direction of flight, clockwise from north.")
        self.addParameter(FOOTPRINTS.parameter(optional=False))

    def execute(self, run: Run) -> dict[str, Any]:
        from .read.fleet.uavs import read_lone_fleet
        from .write.sinks import Sinks

        frame, fleet, crs = read_lone_fleet(run)
        heading_deg = self.parameterAsDouble(run.parameters, "HEADING", run.context)
        shapes, rows = [], []
        for uav in fleet:
            figures = {name: getattr(uav, name) for name in FOOTPRINT_FIGURES}
            figures |= {"uav": uav.name, "top_speed_ms": uav.sensor.top_speed_ms}
            figures |= {"ahead_m": uav.look_m[0], "right_m": uav.look_m[1]}
            figures["gsd_cm"] = uav.sensor.gsd_cm
            for part, shape in uav.sensor.drawing(uav.start, heading_deg).items():
                shapes.append(shape)
                rows.append(figures | {"part": part, "area_m2": shape.area})
            run.feedback.pushInfo(
                f"{uav.name}: swath {uav.swath_m:.1f} m, cell side {uav.cell_side_m:.1f} m"
                + (f", ground pixel {figures['gsd_cm']:.2f} cm" if figures["gsd_cm"] else "")
                + (f", top speed {figures['top_speed_ms']:.1f} m/s." if uav.sample_hz else ".")
            )
        sinks = Sinks(run, frame, crs)
        sinks.write(FOOTPRINTS, shapes, rows)
        return sinks.results
