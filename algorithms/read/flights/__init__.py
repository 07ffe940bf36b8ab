"""Planned paths and recorded tracks, as sorties and missions."""
