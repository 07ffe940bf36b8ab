"""The UAVs. Each is an aircraft, a sensor and a launch state."""

from .aircraft import VEHICLES, Aircraft
from .launch import Airborne, LaunchState
from .sensor import Sensor
from .uav import Fleet, Uav

__all__ = ["VEHICLES", "Airborne", "Aircraft", "Fleet", "LaunchState", "Sensor", "Uav"]
