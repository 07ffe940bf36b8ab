"""A flight over the bay, written as a ground station, a DJI aircraft and a camera write it."""

from datetime import datetime, timedelta, timezone

import numpy as np
import pyproj
from PIL import Image
from pymavlink.dialects.v20 import common as mavlink

MORNING = datetime(2030, 6, 21, 9, 0, tzinfo=timezone.utc)
XMP = (
    'http://ns.adobe.com/xap/1.0/\0<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http:/'
    '/www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Description rdf:about="" xmlns:drone-dji="http:/'
    '/www.dji.com/drone-dji/1.0/" {}/></rdf:RDF></x:xmpmeta>'
)
SUBTITLES = {
    "Mavic Pro": "HOME(27.0000,36.8000) {at:%Y.%m.%d %H:%M:%S}\n"
    "GPS({lon:.6f},{lat:.6f},16) BAROMETER:{m:.1f}\nISO:100 Shutter:60 EV: Fnum:2.2",
    "early Mavic Pro": "HOME(27.0,36.8) {at.year}.{at.month}.{at.day} {at:%H:%M:%S}\n"
    "GPS({lon:.6f},{lat:.6f},16) Hb:{m:.1f} Hs:1.9\nISO:100 TV:60 EV: 0 IR:F2.8",
    "Matrice 300": "{at:%Y.%m.%d %H:%M:%S}\nGPS({lat:.6f},{lon:.6f},0.0M) BAROMETER:{m:.1f}M",
    "Phantom 4 RTK": "F/4, SS 500, ISO 100, EV 0, GPS ({lon:.6f}, {lat:.6f}, 15), HOME (27.0, "
    "36.8, -5.00m), D 7.40m, H {m:.2f}m, H.S 9.9m/s, V.S 0.00m/s, G.PRY ({pitch:.1f}°, 0.0°, 9.0°)",
    "Mavic 2": '<font size="36">FrameCnt : 1, DiffTime : 40ms\n{at:%Y-%m-%d %H:%M:%S},000,077\n'
    "[focal_len : 280] [latitude : {lat:.6f}] [longtitude : {lon:.6f}] [altitude: {m:.6f}] </font>",
    "Mini 3": "SrtCnt : 1, DiffTime : 33ms\n{at:%Y-%m-%d %H:%M:%S}.000\n[focal_len : 240] "
    "[dzoom_ratio: 10000, delta:0],[latitude: {lat:.6f}] [longitude: {lon:.6f}] "
    "[rel_alt: {m:.3f} abs_alt: -120.500]",
    "Mavic 3T": "FrameCnt: 1, DiffTime: 33ms\n{at:%Y-%m-%d %H:%M:%S}.000\n[focal_len: {mm:.2f}] "
    "[dzoom_ratio: 1.00], [latitude: {lat:.6f}] [longitude: {lon:.6f}] [rel_alt: {m:.3f} "
    "abs_alt: 300.000] [gb_yaw: 90.0 gb_pitch: {pitch:.1f} gb_roll: 0.0]",
}


def along(y, from_s=0, seconds=range(81), height_m=100):
    """Fixes of a pass to the east at 10 m/s: rows of time, x, y and height."""
    return np.array([(from_s + s, 100 + 10 * s, y, height_m) for s in seconds], float)


def as_planned(rows, uav, sortie):
    """A fix for each second of a sortie of PATHS, without its climb and descent."""
    own = [(line, row) for line, row in rows if (row["uav"], row["sortie"]) == (uav, sortie)]
    return np.array(
        [
            (at_s, *line.interpolate(part, normalized=True).coords[0], row["altitude_m"])
            for line, row in own
            for at_s in np.arange(np.ceil(row["start_s"]), row["end_s"])
            for part in [(at_s - row["start_s"]) / row["duration_s"]]
        ]
    )


def placed(bay, fixes):
    """Each fix's time, longitude, latitude and height."""
    degrees = pyproj.Transformer.from_crs(bay.crs, 4326, always_xy=True).transform(
        *(fixes[:, 1:3] + bay.origin).T
    )
    times = [MORNING + timedelta(seconds=at_s) for at_s in fixes[:, 0].tolist()]
    return list(zip(times, *degrees, fixes[:, 3], strict=True))


def _made(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def write_srt(bay, path, fixes, model="Mavic 3T", pitch=-90, mm=24):
    blocks = []
    for count, (at, lon, lat, m) in enumerate(placed(bay, fixes)):
        code = f"{datetime(2000, 1, 1) + timedelta(seconds=fixes[count, 0] - fixes[0, 0]):%T},000"
        text = SUBTITLES[model].format(
            at=at.astimezone(), lon=lon, lat=lat, m=m, pitch=pitch, mm=mm
        )
        blocks.append(f"{count + 1}\n{code} --> {code}\n{text}\n")
    _made(path).write_text("\n".join(blocks), "utf-8", newline="\r\n")
    return str(path)


def write_csv(bay, path, fixes):
    rows = [f"{at:%F %T},{lat},{lon},{m / 0.3048}" for at, lon, lat, m in placed(bay, fixes)]
    heading = "datetime(utc),latitude,longitude,height_above_takeoff(feet)"
    _made(path).write_text("\n".join([heading, *rows]))
    return str(path)


def write_tlog(bay, path, fixes, system=1):
    link, log = mavlink.MAVLink(None, system, 1), bytearray()
    for at, lon, lat, m in placed(bay, fixes):
        boot_ms, place = round(1000 * (at - MORNING).total_seconds()), (lat * 1e7, lon * 1e7)
        for message in (
            link.heartbeat_encode(2, 3, mavlink.MAV_MODE_FLAG_SAFETY_ARMED, 3, 4),
            link.global_position_int_encode(
                boot_ms, *map(round, (*place, 1000 * m + 30_000, 1000 * m)), 0, 0, 0, 0
            ),
        ):
            log += round(at.timestamp() * 1e6).to_bytes(8, "big") + message.pack(link)
    _made(path).write_bytes(log)
    return str(path)


def write_photos(bay, folder, fixes, mm=24, yaw=90, pitch=-90, dji=True):
    def minutes(degrees):
        return degrees // 1, degrees * 60 % 60 // 1, round(degrees * 3600 % 60, 4)

    for count, (at, lon, lat, m) in enumerate(placed(bay, fixes)):
        exif, path = Image.Exif(), _made(folder / f"DJI_{count:04}.JPG")
        exif[0x8825] = {1: "N", 2: minutes(lat), 3: "E", 4: minutes(lon), 5: 0, 6: m + 70 * dji}
        exif[0x8769] = {0x9003: f"{at.astimezone():%Y:%m:%d %T}", 0xA405: mm, 0xA002: 4, 0xA003: 3}
        Image.new("L", (4, 3)).save(path, exif=exif)
        if dji:
            tags = {"RelativeAltitude": m, "GimbalYawDegree": yaw, "GimbalPitchDegree": pitch}
            xmp = XMP.format(" ".join(f'drone-dji:{k}="{v:+.2f}"' for k, v in tags.items()))
            segment = b"\xff\xe1" + (len(xmp) + 2).to_bytes(2, "big") + xmp.encode()
            path.write_bytes(path.read_bytes()[:2] + segment + path.read_bytes()[2:])
    return str(folder)
