"""Output layers arrive in the project grouped, stacked and styled."""

from collections.abc import Callable
from typing import ClassVar

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsVectorLayer,
)

from ...core.job.stored import StoredJob
from ..parameters.counts import SIGHTINGS, TRANSECTS
from ..parameters.fetched import COAST
from ..parameters.fleet_outputs import FLEET, FOOTPRINTS
from ..parameters.launch import LAUNCHED
from ..parameters.output import Output
from ..parameters.paths_output import PATHS, TRACKS
from ..parameters.plan_outputs import (
    AIRSPACE,
    BREACHES,
    CELLS,
    CONFLICTS,
    GAPS,
    MESH,
    REGION,
    REST,
    RETURNS,
    SEEN,
    SILENCES,
    WARNINGS,
    WAYPOINTS,
    ZONES,
)
from ..parameters.search_outputs import CONTOURS, PROBABILITY, STRANDING
from ..parameters.zone_fields import GEOZONES
from . import drift_styles, styles
from .fleet_form import fleet_form
from .geozones import geozones_style
from .job import store_on_layer

# From the bottom of the map to its top. Any other layer goes above these.
STACK = (
    "LAND",
    "REGION",
    "AIRSPACE",
    "SEEN",
    "MESH",
    "ZONES",
    "CELLS",
    "PROBABILITY",
    "CONTOURS",
    "STRANDING",
    "REST",
    "RETURNS",
    "PATHS",
    "WAYPOINTS",
    "GAPS",
)
STYLES: dict[Output, Callable[[QgsVectorLayer], None]] = {
    TRANSECTS: styles.transects,
    SIGHTINGS: styles.sightings,
    FLEET: fleet_form,
    LAUNCHED: fleet_form,
    FOOTPRINTS: styles.zones,
    GEOZONES: geozones_style,
    REGION: styles.region,
    AIRSPACE: styles.airspace,
    SEEN: styles.seen,
    MESH: styles.mesh,
    ZONES: styles.zones,
    CELLS: styles.cells,
    PATHS: styles.paths,
    TRACKS: styles.paths,
    WAYPOINTS: styles.waypoints,
    RETURNS: styles.returns,
    GAPS: styles.gaps,
    REST: styles.rest,
    WARNINGS: styles.warnings,
    COAST: styles.land,
    CONFLICTS: styles.alerts,
    BREACHES: styles.alerts,
    SILENCES: styles.telemetry_gaps,
    PROBABILITY: drift_styles.probability,
    CONTOURS: drift_styles.contours,
    STRANDING: drift_styles.stranding,
}


def height_in_stack(output: Output) -> int:
    return STACK.index(output.name) if output.name in STACK else len(STACK)


class Styler(QgsProcessingLayerPostProcessorInterface):
    """Styles a layer on the main thread, once its algorithm has ended."""

    # QGIS holds only the C++ half of each, and Python would collect the other.
    waiting: ClassVar[set["Styler"]] = set()

    def __init__(self, style: Callable[[QgsVectorLayer], None], job: StoredJob | None) -> None:
        super().__init__()
        self.style, self.job = style, job
        self.waiting.add(self)

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        self.waiting.discard(self)
        if isinstance(layer, QgsVectorLayer):
            self.style(layer)
            if self.job:
                store_on_layer(self.job, layer)
            layer.triggerRepaint()


def load_styled(
    context: QgsProcessingContext,
    destination: str,
    output: Output,
    group: str,
    job: StoredJob | None = None,
) -> None:
    """If the layer is to be loaded, say where it goes and how it looks."""
    if not context.willLoadLayerOnCompletion(destination):
        return
    details = context.layerToLoadOnCompletionDetails(destination)
    details.groupName = group
    details.layerSortKey = height_in_stack(output)
    if output in STYLES:
        details.setPostProcessor(Styler(STYLES[output], job))
