"""`coastcover:transects`: lines that sample water which is too large to cover."""

from typing import Any

from qgis.core import Qgis, QgsProcessingParameterEnum, QgsProcessingParameterNumber

from .base import Algorithm
from .parameters import inputs
from .parameters.counts import TRANSECTS, add_strata
from .parameters.definitions import add_parameter
from .parameters.plan_outputs import add_figures
from .parameters.plan_settings import BEACH, SHORE_STRIP, read_options
from .parameters.run import Run
from .parameters.setting import add_settings

Number = Qgis.ProcessingNumberParameterType


class Transects(Algorithm):
    TITLE = "Draw transects"
    GROUP = "Count"
    TAGS = ("sample", "design", "zigzag", "strata", "wildlife", "lines")
    HELP = (
        "Draws evenly spaced lines from a random start, so that all the water has the same chance "
        "of being sampled. They cross the shore, unless you give an angle.\n"
        "Aim for 20 or more. Keep the first draw: to pick a handier one spoils that chance.\n"
        "Then give the lines to Plan coverage flights."
    )

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        inputs.add_site(self, terrain=False)
        for parameter, help_text in (
            (
                QgsProcessingParameterNumber(
                    "SPACING", "Spacing (m)", Number.Double, 200, False, 1, 500_000
                ),
                "From one transect to the next. A zigzag advances so far with each leg.",
            ),
            (
                QgsProcessingParameterNumber(
                    "ANGLE", "Direction (° from north)", Number.Double, None, True, -360, 360
                ),
                "Clockwise from true north. Left empty, it is across most of the shore.",
            ),
            (
                QgsProcessingParameterEnum(
                    "DESIGN",
                    "Design",
                    ["parallel", "zigzag"],
                    False,
                    "parallel",
                    usesStaticStrings=True,
                ),
                "A zigzag wastes no flying between its legs. Parallel lines are more even.",
            ),
            (
                QgsProcessingParameterNumber(
                    "SEED", "Seed of the random start", Number.Integer, 1, False, 0
                ),
                "The same seed gives the same lines. Take a new one for each new design.",
            ),
        ):
            add_parameter(self, parameter, help_text)
        add_strata(self)
        add_settings(self, (SHORE_STRIP, BEACH))
        self.addParameter(TRANSECTS.parameter(optional=False))
        add_figures(self, {"TRANSECT_COUNT": "Transects", "LENGTH_M": "Length of all lines (m)"})

    def execute(self, run: Run) -> dict[str, Any]:
        from ..core import InputError
        from ..core.counts.transects import draw_transects, sampled_water
        from .read.counts.layers import on_paper, read_strata
        from .read.site.area import choose_frame, read_site
        from .write.sinks import Sinks

        options, frame = read_options(on_paper(run)), choose_frame(run)
        site = read_site(run, frame, options)
        if (water := sampled_water(site, options) - site.no_fly).area < 1:
            raise InputError(
                "The survey area holds no water outside land and no-fly zones. Move it."
            )

        def given(name: str, read: Any = self.parameterAsDouble) -> Any:
            return read(run.parameters, name, run.context)

        lines = draw_transects(
            water,
            given("SPACING"),
            given("ANGLE") if run.gives("ANGLE") else None,
            given("DESIGN", self.parameterAsString),
            abs(given("SEED", self.parameterAsInt)),
            read_strata(run, frame),
            site.land,
            run.progress.step("Drawing", 0.3, 0.9),
        )
        sinks = Sinks.like(run, frame, "AREA")
        rows = [
            {"transect": x.transect, "stratum": x.stratum or None, "length_m": x.shape.length}
            for x in lines
        ]
        sinks.write(TRANSECTS, [line.shape for line in lines], rows)
        length_m = float(sum(line.shape.length for line in lines))
        return sinks.results | {"TRANSECT_COUNT": len(lines), "LENGTH_M": length_m}
