"""The parameters and outputs of transects, sightings and estimates."""

from qgis.core import (
    Qgis,
    QgsProcessingAlgorithm,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
)

from .definitions import add_parameter
from .output import REAL, TEXT, TIME, WHOLE, Output
from .plan_outputs import add_figures

Kind = Qgis.ProcessingSourceType
Real = Qgis.ProcessingNumberParameterType.Double

TRANSECTS = Output(
    "LINES", "Transects",
    "Numbered across each stratum. A transect that land cuts is still one feature.",
    Qgis.WkbType.MultiLineString, {"transect": WHOLE, "stratum": TEXT, "length_m": REAL},
)  # fmt: skip
SIGHTINGS = Output(
    "SIGHTINGS", "Sightings",
    "The spot on the water. Its true place lies within error_m of it, 19 times in 20.",
    Qgis.WkbType.Point,
    {"count": WHOLE, "note": TEXT, "error_m": REAL, "time": TIME, "picture": TEXT},
)  # fmt: skip
ESTIMATES = Output(
    "ESTIMATES", "Estimates",
    "A row for each stratum, and a last one for all. A stratum without a sighting has no interval.",
    Qgis.WkbType.NoGeometry,
    {"stratum": TEXT, "area_km2": REAL, "transects": WHOLE, "effort_km": REAL, "count": WHOLE}
    | dict.fromkeys(("abundance", "density_km2", "cv_pct", "low_95", "high_95"), REAL),
)  # fmt: skip
DIFFERENCES = Output(
    "DIFFERENCES", "Differences",
    "What is not as in the earlier survey.",
    Qgis.WkbType.NoGeometry, {"subject": TEXT, "earlier": TEXT, "now": TEXT},
)  # fmt: skip
ESTIMATE_FIGURES = {
    "ABUNDANCE": "Animals in all the water",
    "DENSITY_KM2": "Animals in a km²",
    "CV_PCT": "Coefficient of variation (%)",
    "LOW_95": "Lower end of the 95% interval",
    "HIGH_95": "Upper end of the 95% interval",
}


def add_lines(algorithm: QgsProcessingAlgorithm) -> None:
    """Add LINES and STRIP_WIDTH."""
    add_parameter(
        algorithm,
        QgsProcessingParameterFeatureSource(
            "LINES", "Survey lines", [Kind.VectorLine], optional=True
        ),
        "Transects, or lines of your own. Only their strips are surveyed and counted. The field "
        "transect names the one that a piece belongs to.",
        advanced=True,
    )
    add_strip_width(algorithm)


def add_strip_width(algorithm: QgsProcessingAlgorithm) -> None:
    add_parameter(
        algorithm,
        QgsProcessingParameterNumber(
            "STRIP_WIDTH", "Strip's whole width (m)", Real, None, True, 0.1, 20_000
        ),
        "Half of it lies on each side of a line. Left empty, a plan takes a little less than its "
        "narrowest swath, and later steps take the plan's.",
        advanced=True,
    )


def add_strata(algorithm: QgsProcessingAlgorithm) -> None:
    add_parameter(
        algorithm,
        QgsProcessingParameterFeatureSource(
            "STRATA", "Strata", [Kind.VectorPolygon], optional=True
        ),
        "Polygons with a name, each sampled and estimated by itself. The fields spacing_m and "
        "angle_deg give one its own lines. Water in none is the stratum rest.",
    )


def add_sightings(algorithm: QgsProcessingAlgorithm, optional: bool) -> None:
    """Add SIGHTINGS and STRATA, and the outputs of an estimate."""
    add_parameter(
        algorithm,
        QgsProcessingParameterFeatureSource(
            "SIGHTINGS", "Sightings", [Kind.Vector], optional=optional
        ),
        "Points, or a table with longitude and latitude columns. The field count is the size of a "
        "group. Without it, each is one animal.",
    )
    add_strata(algorithm)
    algorithm.addParameter(ESTIMATES.parameter(by_default=not optional))
    add_parameter(
        algorithm,
        QgsProcessingParameterFileDestination(
            "FLATFILE", "Table for Distance", "CSV files (*.csv)", None, True, not optional
        ),
        "The flat table that the R package Distance reads: areas in km², efforts in km, and "
        "distances in metres.",
    )
    add_figures(algorithm, ESTIMATE_FIGURES)
