"""Finding what drifts: where it may be, which flights look there, and the chance that they do."""
