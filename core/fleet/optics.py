"""A camera from a fleet's fields, which state its angles or its maker's millimetres."""

import math
from dataclasses import fields
from typing import Any

from ..errors import InputError
from ..progress import Progress
from .camera import Camera

SIDES = {"hfov_deg": "sensor_width_mm", "vfov_deg": "sensor_height_mm"}
MILLIMETRES = (*SIDES.values(), "focal_mm")
CAMERA_FIELDS = (*(field.name for field in fields(Camera)), *MILLIMETRES)
SAME_HEIGHT = 0.01  # as a share: users round the height that a pixel gives


def with_camera(values: dict[str, Any], label: str, progress: Progress) -> dict[str, Any]:
    """With a `camera` for its fields, at the height that gives gsd_cm unless one is stated."""
    rest = {name: value for name, value in values.items() if name not in (*CAMERA_FIELDS, "gsd_cm")}
    if camera := _camera(values) or values.get("camera"):
        rest["camera"] = camera
    if (gsd_cm := values.get("gsd_cm")) is not None:
        wanted_m = _altitude_m(gsd_cm, camera)
        altitude_m = rest.setdefault("altitude_m", wanted_m)
        if not math.isclose(altitude_m, wanted_m, rel_tol=SAME_HEIGHT):
            progress.warn(
                f"{label}: it flies at its altitude_m, where a pixel is "
                f"{gsd_cm * altitude_m / wanted_m:.2f} cm. For its gsd_cm of {gsd_cm:g}, at "
                f"{wanted_m:g} m, empty altitude_m."
            )
    return rest


def _camera(values: dict[str, Any]) -> Camera | None:
    """None if they describe none. An angle that is stated goes before the millimetres."""
    stated = {name: values[name] for name in CAMERA_FIELDS if name in values}
    for name in stated.keys() & {*MILLIMETRES, "pixels_across"}:
        if not 0 < stated[name] < math.inf:
            raise InputError(f"{name} is {stated[name]}. Give a number above 0.")
    angles: dict[str, Any] = {
        angle: math.degrees(2 * math.atan(stated[side] / (2 * stated["focal_mm"])))
        for angle, side in SIDES.items()
        if side in stated and "focal_mm" in stated
    }
    angles |= {name: value for name, value in stated.items() if name not in MILLIMETRES}
    if angles.keys() >= SIDES.keys():
        return Camera(**angles)
    for name, value in stated.items():
        if value != getattr(Camera, name, None):
            raise InputError(
                f"{name} describes a camera, which needs both hfov_deg and vfov_deg, or "
                f"sensor_width_mm, sensor_height_mm and focal_mm. Give those, or empty {name}."
            )
    return None


def _altitude_m(gsd_cm: float, camera: Camera | None) -> float:
    """Rounded down to a centimetre, so that the pixel is never coarser than was asked."""
    if camera is None or not (at_100_m := camera.gsd_cm(100)):
        raise InputError(
            "gsd_cm needs a camera with pixels_across. Give those, or altitude_m in its place."
        )
    if not 0 < gsd_cm < math.inf:
        raise InputError(f"gsd_cm is {gsd_cm}. Give a number above 0.")
    return max(math.floor(round(10_000 * gsd_cm / at_100_m, 6)), 1) / 100
