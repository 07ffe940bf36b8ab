"""What a pilot sets before a flight, and does in it, against a lost link."""

from collections.abc import Iterator

from ..catalogue import find_preset
from ..fleet import Uav
from ..missions.options import ARDUPILOT, DJI_FLY, PX4
from .markup import Element, tag

FLIES_ON = "so that it flies on along its line"
BY_PX4 = f"set bit 0 of COM_RCL_EXCEPT, {FLIES_ON}. For a low battery, set RTL_TYPE to 2."
BY_ARDUCOPTER = f"set bits 0 and 1 of FS_OPTIONS, {FLIES_ON}. For a low battery, choose SmartRTL."
BY_ARDUPLANE = f"set FS_LONG_ACTN to 0, {FLIES_ON}."
BY_DJI_PILOT = "its file tells it to fly on along its line. Check that the app shows that, too."
BY_DJI_FLY = f"set Signal Lost to Continue in the app, {FLIES_ON}. It may return home all the same."
BY_ANY = "set it to go on with its mission. As they come, most aircraft fly straight home."


def lost_link(uav: Uav, is_return_safe: bool) -> Iterator[Element]:
    straight_home = (
        "is clear of land and no-fly zones throughout."
        if is_return_safe
        else "is unsafe at the flying times in the table. Then do not use it: let the mission "
        "run, or fly back by hand over open water."
    )
    landing = "lands" if uav.aircraft.hovers else "glides in"
    steps = {
        "Before take-off:": _setting(uav),
        "Link lost:": f"note the time, and tell the other pilots. If it flies on, it {landing} at "
        "its start at the time in the table: stay there, and keep the place clear.",
        "Return to Home": f"flies straight, and that {straight_home}",
        "Overdue:": "look for it along its line, from where it was last heard. Then replan, with "
        "that minute in COMPLETED.",
    }
    yield tag("h3", "If the link is lost")
    yield tag("ul", *(tag("li", tag("b", when), " ", what) for when, what in steps.items()))


def _setting(uav: Uav) -> str:
    preset = find_preset(uav.model)
    if not preset or (uav.mission_format or preset.format) == "litchi":
        return BY_ANY
    if preset.autopilot == ARDUPILOT:
        return BY_ARDUPLANE if uav.aircraft.has_wings else BY_ARDUCOPTER
    if preset.autopilot == PX4:
        return BY_PX4
    return BY_DJI_FLY if preset.dji_model == DJI_FLY else BY_DJI_PILOT
