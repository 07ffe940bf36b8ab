"""Layers in, as the engine's types and in its frame."""
