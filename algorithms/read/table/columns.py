"""What one column of a layer holds."""

from ...parameters.fleet_fields import SHAPEFILE_NAME_LENGTH
from ..layer.source import Source
from .record import is_blank


def values_in(source: Source, field: str) -> list[str]:
    fields = source.source.fields()
    index = max(fields.lookupField(name) for name in (field, field[:SHAPEFILE_NAME_LENGTH]))
    found = source.source.uniqueValues(index) if index >= 0 else ()
    return sorted(str(value) for value in found if not is_blank(value))
