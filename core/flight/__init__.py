"""From a covering path to timed sorties: wind, batteries and separation."""
