"""The paper's partitions: the wavefront alone, and with either of its two moves."""
