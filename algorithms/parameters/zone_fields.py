"""The fields of a layer of no-fly zones, and the layer that `geozones` makes with them."""

from qgis.core import Qgis

from .fleet_fields import Field
from .output import REAL, TEXT, Output

REFERENCES = ("sea", "ground")
RESTRICTIONS = ("prohibited", "authorisation", "conditional", "unrestricted")
ZONE_FIELDS = {
    field.name: field
    for field in (
        Field("restriction", "Restriction", "Empty is prohibited.", choices=RESTRICTIONS),
        Field("floor_m", "Floor", "Empty or 0 is from the surface.", "m"),
        Field("floor_ref", "Floor reference", "Empty is the sea.", choices=REFERENCES),
        Field("ceiling_m", "Ceiling", "Empty is without limit.", "m"),
        Field("ceiling_ref", "Ceiling reference", "Empty is the sea.", choices=REFERENCES),
        Field("active_from", "Active from", "Such as 2030-06-21T08:00Z. Empty is no limit."),
        Field("active_until", "Active until", "Such as 2030-06-21T18:00Z. Empty is no limit."),
        Field("schedule", "Schedule", "Such as Mon-Fri 08:00 to 17:00 UTC, Sat sunrise to sunset."),
        Field("authority", "Whom to ask", "For an authorisation."),
        Field("remarks", "Remarks", "The zone's reasons and conditions."),
        Field("doubt", "Doubt", "While this has text, the zone counts always, at every height."),
    )
}
ZONE_FIELD_TYPES = {name: REAL if field.unit else TEXT for name, field in ZONE_FIELDS.items()}
GEOZONES = Output(
    "OUTPUT",
    "Geozones",
    "One feature per volume of a zone, on WGS 84. Give it as no-fly zones.",
    Qgis.WkbType.MultiPolygon,
    {"name": TEXT, "identifier": TEXT} | ZONE_FIELD_TYPES,
)
