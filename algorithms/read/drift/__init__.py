"""What drifts: where it was last seen or a model has it, and the flights that missed it."""
