"""The fields of a fleet layer: one table for the reader, the form and the manual."""

from dataclasses import dataclass

from ...core.fleet.catalogue import PRESETS, SENSOR_WORDS
from ...core.missions.formats import FORMATS

SHAPEFILE_NAME_LENGTH = 10


@dataclass(frozen=True)
class Field:
    """A number if it has `between`, else text. Values outside that are taken for slips."""

    name: str
    title: str
    help: str
    unit: str = ""
    between: tuple[float, float] | None = None
    default: float | str | None = None
    choices: tuple[str, ...] = ()
    whole: bool = False
    lookalikes: tuple[str, ...] = ()  # other words under which people keep the same value
    may_be_missed: bool = False  # whether its default is safe, even if a column was meant for it

    @property
    def heading(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title

    @property
    def short_name(self) -> str:
        """As a Shapefile cuts it."""
        return self.name[:SHAPEFILE_NAME_LENGTH]

    @property
    def allowed(self) -> str:
        """The values that it takes, in words."""
        if self.between is None:
            return ", ".join(self.choices) or "text"
        low, high = (f"{limit:,f}".rstrip("0").rstrip(".") for limit in self.between)
        unit = f" {self.unit}" if self.unit not in ("", "°") else self.unit
        return f"a {'whole ' * self.whole}number from {low} to {high}{unit}"


SECTIONS = {
    "Aircraft": (
        Field("name", "Name", "Names its zone and its missions. The default is uav1, uav2, …"),
        Field(
            "aircraft",
            "Aircraft",
            "Fills in the camera, speeds, endurance, wind limit and mission format, where empty.",
            choices=tuple(dict.fromkeys(preset.aircraft for preset in PRESETS.values())),
        ),
        Field(
            "sensor",
            "Sensor",
            "The camera that must see all the water: wide, or thermal, which sees at night too.",
            choices=tuple(SENSOR_WORDS),
            lookalikes=("camera", "lens", "payload"),
        ),
        Field(
            "vehicle",
            "Vehicle",
            "copter, plane or vtol.",
            default="copter",
            choices=("copter", "plane", "vtol"),
            lookalikes=("type", "kind", "airframe", "aircraft", "platform"),
        ),
        Field(
            "swath_m",
            "Swath",
            "The width that one pass sees: the largest circle inside the sensor's footprint.",
            "m",
            (0.5, 20_000),
            50.0,
            lookalikes=("width", "footprint", "spacing"),
        ),
        Field(
            "altitude_m",
            "Altitude",
            "The height of the survey above the sea. The default counts from the water.",
            "m",
            (1, 10_000),
            100.0,
            lookalikes=("alt", "height", "agl", "amsl"),
        ),
        Field(
            "speed_ms",
            "Speed",
            "A fixed-wing aircraft's airspeed, or a copter's speed over the ground.",
            "m/s",
            (0.5, 150),
            12.0,
            lookalikes=("airspeed", "velocity", "cruise"),
        ),
        Field(
            "max_airspeed_ms",
            "Top airspeed",
            "What a copter can do upwind, to hold its speed over the ground. Without it, speed_ms.",
            "m/s",
            (0.5, 150),
            may_be_missed=True,
        ),
        Field(
            "endurance_min",
            "Endurance",
            "The flying time of one battery. Without it, the UAV flies one sortie.",
            "min",
            (1, 6_000),
            lookalikes=("battery", "autonomy", "flighttime", "maxflight", "flightmin", "duration"),
        ),
        Field(
            "batteries",
            "Batteries",
            "How many full ones it has at the start of the day. Without it, there are enough.",
            between=(1, 1_000),
            whole=True,
            lookalikes=("packs", "spares"),
        ),
        Field(
            "charge_min",
            "Charging time",
            "For one battery, while the others charge too. Without it, there is no charger.",
            "min",
            (1, 1_440),
            lookalikes=("charging", "recharge"),
        ),
        Field(
            "max_wind_ms",
            "Wind limit",
            "In a stronger wind at its height, it does not fly.",
            "m/s",
            (0, 60),
            lookalikes=("wind", "wnd", "gust"),
        ),
        Field(
            "turn_radius_m",
            "Turn radius",
            "The tightest turn. Without it, a plane or a VTOL turns with 30° of bank.",
            "m",
            (0, 5_000),
            lookalikes=("turn", "turning", "radius"),
        ),
        Field(
            "climb_ms",
            "Rate of climb",
            "As its autopilot is set. The default is ArduPilot's 2.5 m/s.",
            "m/s",
            (0.1, 30),
            may_be_missed=True,
        ),
        Field(
            "descent_ms",
            "Rate of descent",
            "Of a copter or a VTOL, as its autopilot is set. The default is ArduPilot's 1.5 m/s.",
            "m/s",
            (0.1, 30),
            may_be_missed=True,
        ),
        Field(
            "turn_loss",
            "Time lost in turns",
            "For a copter, as a multiple of what ArduCopter loses. The default is 1.",
            "",
            (0, 10),
            may_be_missed=True,
        ),
    ),
    "Task": (
        Field(
            "share",
            "Share",
            "Its part of the water, as a weight. With no shares, all UAVs finish together.",
            "",
            (1e-6, 1e12),
            lookalikes=("percent", "percentage", "capability"),
        ),
        Field("area_m2", "Area", "The water to survey, in place of a share.", "m²", (1, 1e12)),
        Field(
            "range_m",
            "Range",
            "The farthest that it may go from its start.",
            "m",
            (20, 1e6),
            lookalikes=("maxdist", "linkdist"),
        ),
        Field(
            "sight_m",
            "Line of sight",
            "How far its pilot can see it. The card says when it is farther. The default is 500 m.",
            "m",
            (20, 10_000),
            may_be_missed=True,
        ),
        Field(
            "boat_speed_ms",
            "Boat's speed",
            "For a start on a boat, which is there at the first take-off. 0 if it lies still.",
            "m/s",
            (0, 30),
            lookalikes=("sog", "boatspeed", "shipspeed", "vesselspeed"),
        ),
        Field(
            "boat_course_deg",
            "Boat's course",
            "Over the ground, clockwise from true north.",
            "°",
            (0, 360),
            lookalikes=("cog", "course", "boatheading"),
        ),
        Field(
            "elevation_m",
            "Elevation",
            "The height of the start above the sea. Without it, the terrain's or the water's.",
            "m",
            (-500, 9_000),
            lookalikes=("elev",),
        ),
        Field(
            "water_m",
            "Water level",
            "The height of a lake above the sea. Without it, the terrain's, or else 0.",
            "m",
            (-500, 9_000),
            may_be_missed=True,
        ),
        Field(
            "ground_m",
            "Top of the beach",
            "The height above the sea of the highest ground to be seen. The swath is that from "
            "there. Without it, the terrain's.",
            "m",
            (-500, 9_000),
            may_be_missed=True,
        ),
    ),
    "Camera": (
        Field(
            "gsd_cm",
            "Ground pixel",
            "A pixel's width on the sea. It sets the height, in place of altitude_m.",
            "cm",
            (0.01, 1_000),
        ),
        Field(
            "sensor_width_mm",
            "Sensor width",
            "With sensor_height_mm and focal_mm, it takes the place of the swath.",
            "mm",
            (0.5, 200),
            may_be_missed=True,
        ),
        Field(
            "sensor_height_mm",
            "Sensor height",
            "The side that lies along the track.",
            "mm",
            (0.5, 200),
            may_be_missed=True,
        ),
        Field(
            "focal_mm",
            "Focal length",
            "The real one, not its 35 mm equivalent.",
            "mm",
            (0.5, 2_000),
        ),
        Field(
            "pixels_across",
            "Pixels across",
            "The picture's width, which gsd_cm needs.",
            between=(16, 100_000),
            whole=True,
            may_be_missed=True,
        ),
        Field(
            "hfov_deg",
            "Horizontal field of view",
            "Across the picture. With vfov_deg, in place of the millimetres or the swath.",
            "°",
            (2, 178),
            lookalikes=("fov",),
        ),
        Field("vfov_deg", "Vertical field of view", "Up the picture.", "°", (2, 178)),
        Field(
            "pitch_deg",
            "Pitch",
            "−90 looks straight down, and 0 at the horizon.",
            "°",
            (-180, 180),
            -90.0,
            lookalikes=("tilt", "gimbal"),
        ),
        Field("roll_deg", "Roll", "Clockwise about the camera's axis.", "°", (-360, 360), 0.0),
        Field("yaw_deg", "Yaw", "To the right of the direction of flight.", "°", (-360, 360), 0.0),
        Field(
            "sample_hz",
            "Sample rate",
            "Pictures per second.",
            "Hz",
            (0.001, 10_000),
            lookalikes=("fps", "framerate"),
        ),
    ),
    "Link": (
        Field(
            "mission_format",
            "Mission format",
            "What it gets with FORMAT at auto, if not its aircraft's own.",
            choices=tuple(FORMATS),
            may_be_missed=True,
        ),
        Field("connection", "Connection", "Where its autopilot answers: tcp:127.0.0.1:5760."),
        Field(
            "system_id",
            "System ID",
            "Its MAVLink address, where several UAVs share a connection.",
            between=(1, 255),
            whole=True,
            lookalikes=("sysid",),
        ),
    ),
}

FIELDS = {field.name: field for section in SECTIONS.values() for field in section}
