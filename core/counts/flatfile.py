"""The flat table that the R package Distance reads."""

import csv
import io
import re

from .estimate import Estimate

HEADINGS = ("Region.Label", "Area", "Sample.Label", "Effort", "distance", "size", "object")
FORMULA = re.compile(r"[=+\-@\t\r]")  # what a spreadsheet takes for the beginning of one


def flatfile(whole: Estimate) -> str:
    """Areas are in km², efforts in km and distances in metres. An empty transect has one row."""
    text, number = io.StringIO(), 0
    table = csv.writer(text, lineterminator="\n")
    table.writerow(HEADINGS)
    for stratum in whole.strata:
        region = _label(stratum.name or "all"), f"{stratum.area_m2 / 1e6:.6f}"
        for sample in stratum.samples:
            transect = *region, _label(sample.name), f"{sample.effort_m / 1000:.6f}"
            for sighting, away_m in (each for each in sample.sightings if each[0].count):
                table.writerow((*transect, f"{away_m:.2f}", sighting.count, number := number + 1))
            if not sample.count:
                table.writerow((*transect, "NA", "NA", "NA"))
    return text.getvalue()


def _label(text: str) -> str:
    """R would take NA for no label at all."""
    return f"'{text}" if FORMULA.match(text) or text == "NA" else text
