"""A flight over the bay, written as a ground station, a DJI aircraft and a camera write it."""

import struct
from datetime import datetime, timedelta, timezone

import numpy as np
import pyproj
from PIL import Image
from pymavlink.dialects.v20 import ardupilotmega as mavlink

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


def write_csv(bay, path, fixes, height="height_above_takeoff(feet)", **more):
    rows = [f"{at:%F %T},{lat},{lon},{m / 0.3048}" for at, lon, lat, m in placed(bay, fixes)]
    for values in more.values():
        rows = [f"{a},{b}" for a, b in zip(rows, np.broadcast_to(values, len(rows)), strict=True)]
    heading = ",".join(["datetime(utc)", "latitude", "longitude", height, *more])
    _made(path).write_text("\n".join([heading, *rows]))
    return str(path)


def attitude(pitch):
    return np.cos(np.radians(pitch) / 2), 0, np.sin(np.radians(pitch) / 2), 0


def write_tlog(bay, path, fixes, system=1, pitch=None, every_s=None, told=lambda link: ()):
    """`every_s` is the time between pictures, and `told` gives any other messages."""
    link, log = mavlink.MAVLink(None, system, 1), bytearray()
    for at, lon, lat, m in placed(bay, fixes):
        boot_ms, place = round(1000 * (at - MORNING).total_seconds()), (lat * 1e7, lon * 1e7)
        camera = list(told(link))
        if pitch is not None:
            state = boot_ms, 0, attitude(pitch), 0, 0, 0, 0
            camera.append(link.gimbal_device_attitude_status_encode(0, 0, *state))
        if every_s and not boot_ms % (1000 * every_s):
            camera.append(link.camera_trigger_encode(0, boot_ms // (1000 * every_s)))
        for message in (
            link.heartbeat_encode(2, 3, mavlink.MAV_MODE_FLAG_SAFETY_ARMED, 3, 4),
            *camera,
            link.global_position_int_encode(
                boot_ms, *map(round, (*place, 1000 * m + 30_000, 1000 * m)), 0, 0, 0, 0
            ),
        ):
            log += round(at.timestamp() * 1e6).to_bytes(8, "big") + message.pack(link)
    _made(path).write_bytes(log)
    return str(path)


def write_dataflash(bay, path, fixes, pitch=None, every_s=None):
    """As .BIN, or as the text of a .log. Its barometer began 30 m off the sea's level."""
    forms = {
        "FMT": ("BBnNZ", "BB4s16s64s", "Type,Length,Name,Format,Columns"),
        "ARM": ("QB", "QB", "TimeUS,ArmState"),
        "GPS": ("QBBIH", "QBBIH", "TimeUS,I,Status,GMS,GWk"),
        "POS": ("QLLff", "Qiiff", "TimeUS,Lat,Lng,Alt,RelHomeAlt"),
        "MNT": ("QBff", "QBff", "TimeUS,I,DPitch,Pitch"),
        "CAM": ("QB", "QB", "TimeUS,I"),
    }
    numbers = {name: number for number, name in enumerate(forms, 128)}
    rows = [
        ("FMT", numbers[name], 3 + struct.calcsize(f"<{layout}"), name, codes, columns)
        for name, (codes, layout, columns) in forms.items()
    ]
    rows.append(("ARM", 0, 1))
    for count, (at, lon, lat, m) in enumerate(placed(bay, fixes)):
        boot_us = round(1e6 * (5 + fixes[count, 0] - fixes[0, 0]))
        week, into_s = divmod(round(at.timestamp()) - 315_964_782, 604_800)
        rows += [("GPS", boot_us, 0, 3, 1000 * into_s, week), ("POS", boot_us, lat, lon, m + 30, m)]
        rows += [("MNT", boot_us, 0, -90, pitch)] * (pitch is not None)
        rows += [("CAM", boot_us - 1, 0)] * bool(every_s and not count % every_s)
    if path.suffix == ".log":
        _made(path).write_text("".join(", ".join(map(str, row)) + "\r\n" for row in rows))
        return str(path)
    with _made(path).open("wb") as log:
        for name, *values in rows:
            codes, layout, _ = forms[name]
            stored = [
                round(value * 1e7) if code == "L" else value.encode() if code in "nNZ" else value
                for code, value in zip(codes, values, strict=True)
            ]
            log.write(struct.pack(f"<3B{layout}", 0xA3, 0x95, numbers[name], *stored))
    return str(path)


def write_ulog(bay, path, fixes, pitch=None, every_s=None):
    forms = {
        "actuator_armed": ("?", "bool armed;"),
        "home_position": ("f", "float alt;"),
        "vehicle_gps_position": ("Q", "uint64_t time_utc_usec;"),
        "vehicle_global_position": ("ddf", "double lat;double lon;float alt;"),
        "gimbal_device_attitude_status": ("4f", "float[4] q;"),
        "camera_trigger": ("I", "uint32_t seq;"),
    }
    rows = [("actuator_armed", 1, True), ("home_position", 1, 30)]
    for count, (at, lon, lat, m) in enumerate(placed(bay, fixes)):
        boot_us = round(1e6 * (5 + fixes[count, 0] - fixes[0, 0]))
        rows.append(("vehicle_gps_position", boot_us, round(1e6 * at.timestamp())))
        rows.append(("vehicle_global_position", boot_us, lat, lon, m + 30))
        rows += [("gimbal_device_attitude_status", boot_us, *attitude(pitch))] if pitch else []
        rows += [("camera_trigger", boot_us - 1, count)] * bool(every_s and not count % every_s)
    numbers = {name: number for number, name in enumerate(forms)}
    records = [(b"F", f"{name}:uint64_t timestamp;{forms[name][1]}".encode()) for name in forms]
    records += [(b"A", struct.pack("<BH", 0, n) + name.encode()) for name, n in numbers.items()]
    records += [(b"D", struct.pack(f"<HQ{forms[n][0]}", numbers[n], *rest)) for n, *rest in rows]
    body = b"".join(struct.pack("<Hc", len(data), kind) + data for kind, data in records)
    _made(path).write_bytes(b"ULog\x01\x12\x35\x00" + bytes(8) + body)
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
