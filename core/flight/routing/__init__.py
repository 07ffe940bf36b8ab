"""Sorties as a capacitated arc routing problem, over the pieces of a pattern."""
