"""A sortie as it is flown: position, height and time, from take-off to touchdown."""
