"""The report after a flight, for the client."""
