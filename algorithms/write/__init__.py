"""Layers, their styles and the report out."""
