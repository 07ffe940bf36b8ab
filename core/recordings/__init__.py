"""What was flown: telemetry and logs, as tracks and last positions."""
