"""The algorithms' parameters and outputs: all that QGIS loads at its start, without numpy."""
