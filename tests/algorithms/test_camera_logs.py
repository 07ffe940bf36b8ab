"""Water is seen only where a log's camera looked down, and was on."""

import math

import numpy as np
import pytest
import shapely
from qgis.core import QgsProcessingException

from coastcover.tests.algorithms.records import (
    along,
    write_csv,
    write_dataflash,
    write_tlog,
    write_ulog,
)

AUTOPILOTS = {"a.tlog": write_tlog, "a.BIN": write_dataflash, "a.log": write_dataflash}
AUTOPILOTS["a.ulg"] = write_ulog
FIRST_HALF = np.arange(81) <= 40


def seen_along(length_m, swath_m=50):
    ends_m2 = bool(length_m) * math.pi * swath_m**2 / 4
    return pytest.approx(length_m * swath_m + ends_m2, rel=0.03, abs=1)


@pytest.fixture
def seen_m2(run, bay):
    def seen_m2(paths, **given):
        return run("verify", **bay.site(), PATHS=paths, **given)["COVERAGE_PCT"] * percent_m2

    percent_m2 = bay.water.area / 100
    return seen_m2


@pytest.mark.parametrize(
    ("columns", "length_m"),
    [
        ({"gimbal_pitch(degrees)": -90, "isVideo": 1, "isPhoto": 0}, 800),
        ({"gimbal_pitch(degrees)": 0, "isVideo": 1}, 0),
        ({"GIMBAL.pitch": np.where(FIRST_HALF, -89.9, -20)}, 400),
        ({"gimbalPitchRaw": -900}, 800),
        ({"gimbalPitchRaw": -90}, 0),
        ({"camera_tilt_rad": -1.57}, 800),
        ({"isVideo": 0, "isPhoto": 0}, 0),
        ({"CAMERA.isVideo": np.where(FIRST_HALF, "True", "False")}, 400),
        ({"recording": np.where(FIRST_HALF, "", "yes")}, 390),
        ({"isVideo": 0, "isPhoto": (np.arange(81) % 4 == 0) * 1}, 800),
        ({"isVideo": 0, "isPhoto": (np.arange(81) % 20 == 0) * 1}, 0),
        ({"camera": "Zenmuse H20T"}, 800),
        ({"camera": np.where(FIRST_HALF, "on", "standby")}, 400),
        ({"gimbalInfo:Pitch": 0}, 0),
        ({"Pitch Gimbal": 0}, 0),
        ({"CAMERA_INFO.recordState": "No"}, 0),
        ({"filming": 0}, 0),
        ({"photo": np.arange(81) // 4 + 1}, 800),
        ({"RC.recordDepressed": 0, "GIMBAL.isPitchAtLimit": 0, "record": 0, "pitch": 3}, 800),
    ],
    ids=lambda value: " ".join(value) if isinstance(value, dict) else None,
)
def test_a_tables_gimbal_and_camera_count(bay, seen_m2, tmp_path, columns, length_m):
    log = write_csv(bay, tmp_path / "log.csv", along(500), **columns)
    assert seen_m2(log) == seen_along(length_m)


def test_a_camera_state_that_is_not_understood_is_refused(bay, seen_m2, tmp_path):
    with pytest.raises(QgsProcessingException, match=r"(?i)row 2.*isVideo is “maybe”"):
        seen_m2(write_csv(bay, tmp_path / "log.csv", along(500), isVideo="maybe"))


@pytest.mark.parametrize("name", AUTOPILOTS)
@pytest.mark.parametrize(
    ("camera", "length_m"),
    [({"pitch": -90, "every_s": 4}, 800), ({"pitch": -5}, 0), ({"every_s": 20}, 0)],
    ids=str,
)
def test_an_autopilots_gimbal_and_pictures_count(bay, seen_m2, tmp_path, name, camera, length_m):
    log = AUTOPILOTS[name](bay, tmp_path / name, along(500), **camera)
    assert seen_m2(log) == seen_along(length_m)


@pytest.mark.parametrize(
    ("told", "length_m"),
    [
        (lambda link: [link.camera_capture_status_encode(0, 0, 1, 0, 0, 0)], 800),
        (lambda link: [link.camera_capture_status_encode(0, 0, 0, 0, 0, 0)], 0),
        (lambda link: [link.mount_status_encode(0, 0, -9000, 0, 0)], 800),
        (lambda link: [link.mount_status_encode(0, 0, -90, 0, 0)], 0),
        (lambda link: [link.mount_orientation_encode(0, 0, 0, 0)], 0),
    ],
)
def test_other_telemetry_of_the_camera_counts(bay, seen_m2, tmp_path, told, length_m):
    log = write_tlog(bay, tmp_path / "a.tlog", along(500), told=told)
    assert seen_m2(log) == seen_along(length_m)


def test_a_lines_own_fields_count(bay, seen_m2):
    line = shapely.LineString([(100, 500), (900, 500)])
    for fields, length_m in (({"isVideo": 1}, 800), ({"isVideo": 0}, 0), ({"gimbal_pitch": 0}, 0)):
        assert seen_m2(bay.layer([(line, fields)])) == seen_along(length_m)


def test_of_two_records_of_a_flight_that_which_knows_the_camera_decides(bay, seen_m2, tmp_path):
    write_dataflash(bay, tmp_path / "Heron/1.BIN", along(500))
    write_csv(bay, tmp_path / "Heron/app.csv", along(500, seconds=range(40, 81)), gimbal_pitch=0)
    fleet = bay.fleet([((100, 500), {"name": "Heron", "swath_m": 50})])
    assert seen_m2(str(tmp_path / "Heron"), FLEET=fleet) == seen_along(400)


def test_a_camera_that_was_told_to_take_pictures_and_took_none_saw_nothing(bay, seen_m2, tmp_path):
    write_dataflash(bay, log := tmp_path / "1.log", along(500))
    order = "FMT, 200, 17, CMD, QHf, TimeUS,CId,Prm1\nCMD, 1, 206, 25\nARM,"
    log.write_text(log.read_text().replace("\nARM,", f"\n{order}"))
    assert seen_m2(str(log)) == seen_along(0)


@pytest.mark.parametrize(("mount_type", "length_m"), [(1, 800), (8, 0)])
def test_a_servos_angle_counts_from_the_airframe(bay, seen_m2, tmp_path, mount_type, length_m):
    write_dataflash(bay, log := tmp_path / "1.log", along(500), pitch=-60)
    forms = "FMT, 200, 15, ATT, Qf, TimeUS,Pitch\nFMT, 201, 31, PARM, QNf, TimeUS,Name,Value"
    leaning = f"\n{forms}\nPARM, 1, MNT1_TYPE, {mount_type}\nATT, 1, -30\nARM,"
    log.write_text(log.read_text().replace("\nARM,", leaning))
    assert seen_m2(str(log)) == seen_along(length_m)


def test_litchis_altitude_is_above_the_take_off(bay, seen_m2, tmp_path):
    fleet = bay.fleet([((100, 500), {"name": "Heron", "swath_m": 50, "elevation_m": 60})])
    fixes, litchis = along(500, height_m=40), {"isflying": 1, "isTakingVideo": 1}
    own = write_csv(bay, tmp_path / "a.csv", fixes, "altitude(feet)", **litchis)
    assert seen_m2(own, FLEET=fleet) == seen_along(800)
    other = write_csv(bay, tmp_path / "b.csv", fixes, "altitude(feet)")
    assert seen_m2(other, FLEET=fleet) == seen_along(800, 20)


def test_a_folders_logs_are_all_read_and_its_other_files_named(bay, seen_m2, tmp_path, feedback):
    for count, (name, write) in enumerate(AUTOPILOTS.items()):
        write(bay, tmp_path / f"day/{count}/{name}", along(420 + 55 * count, 600 * count))
    for name in ("notes.docx", "console.log", "eeprom.bin", "DJI_0001.MP4", "0/a.rlog", "0/a.kml"):
        (tmp_path / "day" / name).write_text("no flight")
    assert seen_m2(str(tmp_path / "day")) / 4 == seen_along(800)
    assert any(
        "not read: a.kml, console.log, eeprom.bin, notes.docx." in text
        for text in feedback.warnings
    )
    (tmp_path / "day/DJIFlightRecord_2030-06-21.txt").write_bytes(bytes(200))
    with pytest.raises(QgsProcessingException, match=r"DJIFlightRecord.*encrypted"):
        seen_m2(str(tmp_path / "day"))


@pytest.mark.parametrize("name", ["a.BIN", "a.log", "a.ulg"])
def test_a_damaged_log_is_read_as_far_as_it_goes_or_refused(bay, seen_m2, tmp_path, name):
    AUTOPILOTS[name](bay, tmp_path / name, along(500))
    whole, random = (tmp_path / name).read_bytes(), np.random.default_rng(0)
    for count in range(12):
        data = np.frombuffer(whole[: random.integers(len(whole))], np.uint8).copy()
        data[random.integers(len(data), size=count)] = random.integers(256, size=count)
        (log := tmp_path / f"{count}{name}").write_bytes(data.tobytes())
        try:
            assert seen_m2(str(log)) < 1.03 * 42_000
        except QgsProcessingException as error:
            assert "Traceback" not in str(error) and log.name in str(error)
