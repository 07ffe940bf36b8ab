"""STRATA and SIGHTINGS, and the estimate that follows from them."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import shapely

from ....core import InputError, Options, Site
from ....core.counts.estimate import Estimate, Sighting, estimate
from ....core.counts.transects import Stratum, sampled_water
from ....core.geometry.polygons import collect, parts, singles
from ....core.geometry.repair import make_valid
from ....core.job import sizes
from ...parameters.fleet_fields import Field
from ...parameters.run import Run
from ..layer.frame import Frame
from ..layer.source import open_source
from ..site.lines import STRATUM
from ..table.points import PLACES, read_located
from ..table.record import Record, has_decimal_comma

NAME, NOTE, SPECIES = (Field(name, name.title(), "") for name in ("name", "note", "species"))
SPACING = Field("spacing_m", "Spacing", "", "m", (1, 500_000))
ANGLE = Field("angle_deg", "Angle", "", "°", (-360, 360), lookalikes=("bearing", "direction"))
COUNT = Field(
    "count", "Count", "", "", (0, 1e7), whole=True,
    lookalikes=("size", "animals", "individuals", "group", "n"),
)  # fmt: skip
NUMBER = replace(COUNT, name="number", title="Number")
TABLES = replace(PLACES, fillers=PLACES.fillers | {"sighting", "animal"}, most_mb=50)


def on_paper(run: Run) -> Run:
    """Where nothing flies, a beach needs nobody's consent."""
    return replace(run, planned={**run.planned, "OVERFLY_LAND": True})


def read_strata(run: Run, frame: Frame) -> list[Stratum]:
    """Polygons of one name are one stratum."""
    if not (source := open_source(run, "STRATA")):
        return []
    features, shapes = source.read().into(frame), defaultdict[str, list[shapely.Geometry]](list)
    comma, strata = has_decimal_comma(features.attributes), dict[str, Stratum]()
    for index in np.flatnonzero(~shapely.is_missing(features.shapes)).tolist():
        record = Record(features.label(index), features.attributes[index], comma)
        for field in (SPACING, ANGLE):
            record.refuse_lookalikes(field, [SPACING, ANGLE])
        name = record.text(NAME) or record.text(STRATUM) or str(index + 1)
        own = Stratum(name, collect([]), record.number(SPACING), record.number(ANGLE))
        if strata.setdefault(name, own) != own:
            raise record.error(f"another part of {name} has other lines. Rename one of them.")
        shapes[name] += [*parts(make_valid(parts(features.shapes[index]), generous=False))]
    if not strata:
        raise InputError(f"{source.title} has no polygon. Draw some, or leave STRATA empty.")
    return [replace(each, shape=shapely.union_all(shapes[name])) for name, each in strata.items()]


def read_sightings(run: Run, frame: Frame) -> list[Sighting]:
    if not (source := open_source(run, "SIGHTINGS")):
        return []
    sizes.require_few_sightings(source.title, source.source.featureCount())
    features, sightings, species = read_located(source, TABLES).into(frame), [], set()
    comma = has_decimal_comma(features.attributes)
    for index, shape in enumerate(run.progress.each(features.shapes)):
        record = Record(features.label(index), features.attributes[index], comma)
        record.refuse_lookalikes(COUNT, [COUNT])
        count = record.number(COUNT)
        if count is None and record.raw(NUMBER) is not None:
            raise record.error(
                'it has a field "number", and no count. If that is the size of the group, rename '
                "it to count. Else give each a count."
            )
        if shape is None and count is None:
            continue
        if [part.geom_type for part in ([] if shape is None else singles(shape))] != ["Point"]:
            raise record.error("it is not one point. Give each group one point, where it was.")
        species.add((kind := record.text(SPECIES) or "").casefold())
        note = ", ".join(filter(None, (kind, record.text(NOTE))))
        x, y = shapely.get_coordinates(shape)[0].tolist()
        sightings.append(Sighting((x, y), 1 if count is None else round(count), record.label, note))
    if len(species - {""}) > 1:
        run.progress.warn(
            f"{source.title} has {len(species - {''})} species, which are counted together. For "
            "one of them, filter the layer."
        )
    return sightings


def estimate_for(
    run: Run,
    frame: Frame,
    site: Site,
    options: Options,
    sightings: list[Sighting],
    seen: shapely.Geometry | None,
) -> Estimate:
    """Without `seen`, the lines count as flown, but for where that is forbidden."""
    if not (site.lines and (width_m := site.lines[0].width_m)):
        raise InputError("An estimate needs transects. Give LINES, or the paths that flew them.")
    lines = site.lines
    if seen is None and site.no_fly:
        free = shapely.difference([line.shape for line in lines], site.no_fly)
        lines = tuple(
            replace(x, shape=own) for x, own in zip(lines, free, strict=True) if own.length
        )
    water, strata = sampled_water(site, options), read_strata(run, frame)
    return estimate(
        water, lines, sightings, width_m, strata, seen, run.progress.step("Estimating", 0.9, 0.95)
    )
