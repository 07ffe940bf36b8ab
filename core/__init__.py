"""The engine. It works in metres, in one local frame, and never imports qgis."""

from . import aliases as aliases
