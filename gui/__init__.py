"""The planning panel. It runs the algorithms and reads what they store, and plans nothing."""
