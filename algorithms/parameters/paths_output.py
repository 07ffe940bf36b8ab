"""The fields of `PATHS`, and of the flown tracks that share them."""

from qgis.core import Qgis

from .output import REAL, TEXT, TIME, WHOLE, Output

# Named as in `Uav` and `Camera`, and the same on every line of a sortie.
UAV_FIELDS = {
    "vehicle": TEXT,
    "elevation_m": REAL,
    "speed_ms": REAL,
    "max_airspeed_ms": REAL,
    "turn_radius_m": REAL,
    "swath_m": REAL,
    "sample_hz": REAL,
    "endurance_min": REAL,
    "range_m": REAL,
    "connection": TEXT,
    "system_id": WHOLE,
    "max_wind_ms": REAL,
    "mission_format": TEXT,
    "first_sortie": WHOLE,
    "site": TEXT,
    "water_m": REAL,
    "ground_m": REAL,
    "climb_ms": REAL,
    "descent_ms": REAL,
    "turn_loss": REAL,
    "batteries": WHOLE,
    "charge_min": REAL,
    "sight_m": REAL,
    "boat_speed_ms": REAL,
    "boat_course_deg": REAL,
}
PRESET_FIELDS = {"aircraft": "model", "sensor": "lens"}  # and their names in `Uav`
CAMERA_FIELDS = ("hfov_deg", "vfov_deg", "pitch_deg", "roll_deg", "yaw_deg", "pixels_across")
# Named as in `Options`: the settings of the plan that bind its later steps.
SETTING_FIELDS = {
    "clearance_m": REAL,
    "margin_m": REAL,
    "overfly_land": WHOLE,
    "overlap_pct": REAL,
    "forward_overlap_pct": REAL,
    "wind_speed_ms": REAL,
    "wind_from_deg": REAL,
    "reserve_pct": REAL,
    "battery_change_min": REAL,
    "max_items": WHOLE,
    "horizontal_separation_m": REAL,
    "vertical_separation_m": REAL,
    "ceiling_m": REAL,
    "vertical_clearance_m": REAL,
    "terrain_clearance_m": REAL,
    "shore_strip_m": REAL,
    "transit_outside": WHOLE,
}
# The names of those that it kept clear of.
LAYER_FIELDS = ("land_layer", "no_fly_layers", "ground_layer")
NAMES_APART = "; "
HOME_FIELDS = ("home_lon", "home_lat")  # where a sortie that begins in the air must end
CIRCUIT_FIELDS = ("circuit_turn_deg", "circuit_radius_m", "circuit_exit_m")
FIELD_TYPES = {
    "uav": TEXT,
    "sortie": WHOLE,
    "seq": WHOLE,
    "kind": TEXT,
    "length_m": REAL,
    "duration_s": REAL,
    "altitude_m": REAL,
    "start_s": REAL,
    "end_s": REAL,
    "start_time": TIME,
    "end_time": TIME,
    "climb_s": REAL,
    "descent_s": REAL,
    "wait_for": TEXT,  # the sorties that must have landed before this one takes off
    **dict.fromkeys(PRESET_FIELDS, TEXT),
    **UAV_FIELDS,
    **dict.fromkeys(CAMERA_FIELDS, REAL),
    "pixels_across": WHOLE,
    "swath_at_m": REAL,  # the planned altitude, at which swath_m holds
    "unknown_elevation": WHOLE,  # 1 where elevation_m is merely the water's
    "look_ahead_m": REAL,
    "look_right_m": REAL,
    "airborne": WHOLE,  # 1 where the sortie begins in the air
    "remaining_min": REAL,
    "airborne_m": REAL,  # the height at which it then is, if not that of its survey
    "hold_s": REAL,  # for which it first stays where it is
    **dict.fromkeys(HOME_FIELDS, REAL),
    "sortie_count": WHOLE,  # the number of its UAV's last in the plan
    "recorded": WHOLE,  # 1 where the times are those of a real flight
    "silent": WHOLE,  # 1 where nothing was recorded between a line's points
    **dict.fromkeys(CIRCUIT_FIELDS, REAL),
    **SETTING_FIELDS,
    **dict.fromkeys(LAYER_FIELDS, TEXT),
    "job": TEXT,  # the code of the job that is stored with the layer
}

PATHS = Output(
    "PATHS",
    "Paths",
    "Every sortie as lines, with all that its mission needs, and with the job. Edit them, and "
    "the edited paths are the ones verified, exported and uploaded.",
    Qgis.WkbType.LineString,
    FIELD_TYPES,
)
TRACKS = Output(
    "TRACKS",
    "Tracks",
    "The flights as timed lines, with the fields of the paths. A line is survey only where the UAV "
    "followed one of its planned survey lines.",
    Qgis.WkbType.LineString,
    FIELD_TYPES,
)
