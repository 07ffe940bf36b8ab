"""Rerun the benchmarks, and rewrite their tables in README.md, paper.md and docs/paper.md."""

import argparse
import os
import sys
import time
import traceback
from functools import partial
from pathlib import Path

import backends
import campaign
import comparison
import counts
import crew
import flown
import forecasts
import national
import panel
import paper
import published
import replan
import search
import slips
import speed
import targets
import tide
from pages import machine, publish

# They run in this order. Speed is first because Linux counts a parent's memory in its child's peak.
SECTIONS = {
    "speed": speed.tables,
    "panel": panel.tables,
    "counts": counts.tables,
    "national": national.tables,
    "forecasts": forecasts.tables,
    "targets": targets.tables,
    "crew": crew.tables,
    "slips": slips.tables,
    "search": search.tables,
    "tide": tide.tables,
    "backends": backends.tables,
    "replan": replan.tables,
    "campaign": campaign.tables,
    "peers": comparison.tables,
    "published": published.tables,
    "paper": paper.tables,
    "flown": flown.tables,
}


def chosen_sections() -> dict:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "sections", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)}; by default, all"
    )
    parser.add_argument("--regions", type=Path, help="the GeoJSON file that `published` needs")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"no section is named {min(unknown)}: choose from {', '.join(SECTIONS)}")
    chosen = {name: SECTIONS[name] for name in SECTIONS if name in (arguments.sections or SECTIONS)}
    if arguments.regions and arguments.regions.is_file():
        if "published" in chosen:
            chosen["published"] = partial(published.tables, arguments.regions)
    elif arguments.regions or "published" in arguments.sections:
        parser.error("--regions must name a file of published regions: see benchmarks/README.md")
    elif chosen.pop("published", None):
        print("Without --regions, the tables of the published regions stay as they are.")
    if not os.environ.get("COASTCOVER_SITL") and chosen.pop("flown", None):
        print("Without SITL=folder, the tables of simulated flights stay as they are.")
    return chosen


def main() -> None:
    failed = []
    for name, tables in chosen_sections().items():
        began = time.perf_counter()
        try:
            for marker, text in (tables() | {f"{name}-machine": machine()}).items():
                publish(marker, text)
                print(f"\n{marker}\n{text}")
        except Exception:  # the other sections are still worth having
            traceback.print_exc()
            failed.append(name)
        print(f"\n{name} took {time.perf_counter() - began:.0f} s", flush=True)
    if failed:
        sys.exit(f"These sections failed, and their tables are out of date: {', '.join(failed)}")


if __name__ == "__main__":
    main()
