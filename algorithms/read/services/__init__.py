"""Open services, which are asked only by `fetch`."""
