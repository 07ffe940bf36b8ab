"""The plans on the map: the job's own, and those that are kept."""

import json
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from typing import Any

from qgis.core import QgsLayerTreeGroup, QgsMapLayer, QgsProject, QgsVectorLayer

from ..algorithms.parameters.last_plan import OUT_OF_DATE, remember
from ..algorithms.parameters.paths_output import PATHS
from ..algorithms.parameters.plan_outputs import CONFLICTS, GAPS, REST, RETURNS, WARNINGS, ZONES
from ..algorithms.parameters.search_outputs import DRIFT_LAYERS
from ..core.report.units import percent_seen
from . import scratch
from .draft import SEARCH, Draft
from .drawn import LOOKS
from .runner import Work

NOTES, OWNER = "coastcover/notes", "coastcover/paths"  # on a plan's paths; on all of its layers
SURVEY_LAYERS = (CONFLICTS, GAPS, PATHS, RETURNS, REST, ZONES)  # from the top down
SEARCH_LAYERS = (CONFLICTS, PATHS, *reversed(DRIFT_LAYERS))
NAMED = "coastcover/name"  # on a group: the name that the panel last gave it
STALE, FADED = " (out of date)", 0.35


@dataclass(frozen=True)
class Notes:
    """What a plan's layers do not tell."""

    draft: str
    fingerprint: str
    figures: dict[str, float]
    warnings: list[tuple[str, list[float]]]  # each with the box round its cause, in the paths' CRS
    made_at: str
    is_kept: bool = False
    exported_at: str = ""
    is_edited: bool = False
    is_aside: bool = False  # since a newer one has come


@dataclass(frozen=True)
class Plan:
    paths: QgsVectorLayer

    @property
    def notes(self) -> Notes:
        return Notes(**json.loads(self.paths.customProperty(NOTES)))

    @property
    def layers(self) -> list[QgsMapLayer]:
        layers = filter(scratch.is_ours, self.paths.project().mapLayers().values())
        return [each for each in layers if each.customProperty(OWNER) == self.paths.id()]

    @property
    def group(self) -> QgsLayerTreeGroup | None:
        groups = self.paths.project().layerTreeRoot().findGroups(True)
        return next((g for g in groups if g.customProperty(OWNER) == self.paths.id()), None)

    @property
    def is_stale(self) -> bool:
        return bool(self.paths.customProperty(OUT_OF_DATE))

    @property
    def title(self) -> str:
        if name := self._users_name:
            return name
        notes = self.notes
        what = "Exported" if notes.exported_at else "Kept" if notes.is_kept else "Planned"
        when = datetime.fromisoformat(notes.exported_at or notes.made_at)
        seen_pct = notes.figures.get("FOUND_PCT", notes.figures["COVERAGE_PCT"])
        figures = f"{percent_seen(seen_pct)} in {notes.figures['FINISH_MIN']:.0f} min"
        return f"{what} {when:%H:%M}: {figures}"

    @property
    def draft(self) -> Draft:
        return Draft.read(self.notes.draft)

    @property
    def _users_name(self) -> str:
        name = group.name().removesuffix(STALE) if (group := self.group) else ""
        return name if group and name != group.customProperty(NAMED, "Plan") else ""

    def note(self, **changes: Any) -> None:
        self.paths.setCustomProperty(NOTES, json.dumps(asdict(replace(self.notes, **changes))))

    def judge(self, fingerprint: str) -> None:
        """Mark it as out of date, or as no longer so."""
        notes, is_stale = self.notes, self.notes.fingerprint != fingerprint
        if group := self.group:
            if not (name := self._users_name):
                group.setCustomProperty(NAMED, name := self.title if notes.is_kept else "Plan")
            group.setName(name + STALE * is_stale)
        self.paths.setCustomProperty(OUT_OF_DATE, "yes" * is_stale)
        opacity = FADED if is_stale and not notes.is_kept else 1.0
        for layer in (each for each in self.layers if each.opacity() != opacity):
            layer.setOpacity(opacity)
            layer.setLabelsEnabled(opacity == 1)
            layer.triggerRepaint()


class Plans:
    def __init__(self, project: QgsProject) -> None:
        self._project = project

    @property
    def every(self) -> list[Plan]:
        """The oldest first."""
        plans = filter(_is_whole, map(Plan, scratch.in_role(self._project, PATHS.name)))
        return sorted(plans, key=lambda plan: plan.notes.made_at)

    @property
    def current(self) -> Plan | None:
        """The newest that is not set aside. One that is kept counts until another comes."""
        return next((plan for plan in reversed(self.every) if not plan.notes.is_aside), None)

    def flown(self, draft: Draft) -> Plan | None:
        """The one of this job that the crew most likely has."""
        own = [plan for plan in self.every if plan.draft.is_the_job_of(draft)]
        return max(own[::-1], key=lambda p: (p.notes.exported_at, p == self.current), default=None)

    @staticmethod
    def outputs(draft: Draft) -> dict[str, str]:
        layers = SEARCH_LAYERS if draft.kind == SEARCH else SURVEY_LAYERS
        return {output.name: f"memory:{output.title}" for output in (*layers, WARNINGS)}

    def show(self, work: Work, draft: Draft, fingerprint: str) -> Plan:
        """In place of the last, unless that is kept, exported or edited."""
        from ..algorithms.write.loading import STYLES  # which the run has loaded, with numpy

        outputs = SEARCH_LAYERS if draft.kind == SEARCH else SURVEY_LAYERS
        layers = {output: work.layer(output.name) for output in outputs}
        paths, old = layers[PATHS], self.current
        figures = {n: v for n, v in (work.results or {}).items() if isinstance(v, int | float)}
        made_at = datetime.now().astimezone().isoformat()
        notes = Notes(draft.text, fingerprint, figures, _warnings(work), made_at)
        paths.setCustomProperty(NOTES, json.dumps(asdict(notes)))
        home, hidden = scratch.home_group(self._project), _hidden(old)
        drawn = (n for n, node in enumerate(home.children()) if not _is_drawn(node))
        group = home.insertGroup(next(drawn, -1), "Plan")
        group.setCustomProperty(OWNER, paths.id())
        for output, layer in layers.items():
            if layer.featureCount() or output is PATHS:
                STYLES[output](layer)
                scratch.adopt(layer, output.name)
                layer.setCustomProperty(OWNER, paths.id())
                scratch.add(self._project, layer, group)
                group.findLayer(layer).setItemVisibilityChecked(output.name not in hidden)
        if old:
            self.put_away(old)
        return Plan(paths)

    def put_away(self, plan: Plan) -> None:
        notes, group = plan.notes, plan.group
        if notes.is_kept or notes.exported_at or notes.is_edited or plan.paths.isModified():
            plan.note(is_kept=True, is_aside=True)
            if group:
                group.setExpanded(False)
                group.setItemVisibilityChecked(False)
            return
        scratch.remove(self._project, plan.layers)
        if group and not group.children():
            group.parent().removeChildNode(group)

    def remove_orphans(self) -> None:
        """Without their paths, nothing would mark a plan's other layers as out of date."""
        project, layers = self._project, self._project.mapLayers()

        def is_orphan(item: Any) -> bool:
            return bool((owner := item.customProperty(OWNER)) and owner not in layers)

        scratch.remove(project, [x for x in layers.values() if scratch.is_ours(x) and is_orphan(x)])
        for group in filter(is_orphan, project.layerTreeRoot().findGroups(True)[::-1]):
            if not group.children():
                group.parent().removeChildNode(group)

    def bring_back(self, plan: Plan) -> None:
        plan.note(is_aside=False)
        remember(plan.paths.id(), self._project)
        if group := plan.group:
            group.setItemVisibilityChecked(True)


def _is_whole(plan: Plan) -> bool:
    try:
        return bool(plan.draft and plan.paths.isValid())
    except (TypeError, ValueError):
        return False


def _is_drawn(node: Any) -> bool:
    return not isinstance(node, QgsLayerTreeGroup) and scratch.role_of(node.layer()) in (
        *LOOKS,
        "LINES",
        "SIGHTINGS",
    )


def _hidden(plan: Plan | None) -> set[str]:
    """The roles of the layers that the user has turned off."""
    nodes = plan.group.findLayers() if plan and plan.group else ()
    return {scratch.role_of(n.layer()) for n in nodes if not n.itemVisibilityChecked()}


def _warnings(work: Work) -> list[tuple[str, list[float]]]:
    layer = work.layer(WARNINGS.name)
    boxes = ((f["text"], f.geometry().boundingBox()) for f in layer.getFeatures())
    return [(t, [b.xMinimum(), b.yMinimum(), b.xMaximum(), b.yMaximum()]) for t, b in boxes]
