"""Messages name a parameter in capitals, as a script does. A dialog's user needs its title too."""

import re
from dataclasses import dataclass

from qgis.core import QgsProcessingAlgorithm, QgsProcessingFeedback

from ...core.progress import Sketch

# Quotes, brackets and paths hold the user's own text, or a name that has its words beside it.
NAME = re.compile(
    r"""“[^”]*”|"[^"]*"|\[[^\]]*\]|\([^)]*\)|\S*[/\\|=]\S*|"""
    r"(?<![\w.-])(?P<name>[A-Z][A-Z_]+)(?![\w-]|\.\w|, sortie)"
)


def titled(algorithm: QgsProcessingAlgorithm, text: str) -> str:
    """Each name once with its title. A remedy may name a parameter of an earlier step."""
    provider, told = algorithm.provider(), set()

    def with_title(match: re.Match[str]) -> str:
        if (name := match["name"]) and name not in told:
            told.add(name)
            for each in (algorithm, *(provider.algorithms() if provider else ())):
                definition = each.parameterDefinition(name)
                if definition and definition.name() == name:
                    return f"“{definition.description().partition(' (')[0]}” ({name})"
        return match[0]

    return NAME.sub(with_title, text)


@dataclass(frozen=True)
class TitledFeedback:
    algorithm: QgsProcessingAlgorithm
    feedback: QgsProcessingFeedback

    def isCanceled(self) -> bool:
        return bool(self.feedback.isCanceled())

    def setProgress(self, percent: float, /) -> None:
        self.feedback.setProgress(percent)

    def setProgressText(self, text: str, /) -> None:
        self.feedback.setProgressText(text)

    def pushWarning(self, text: str, /) -> None:
        self.feedback.pushWarning(titled(self.algorithm, text))

    def pushInfo(self, text: str, /) -> None:
        self.feedback.pushInfo(titled(self.algorithm, text))

    def show(self, sketch: Sketch) -> None:
        getattr(self.feedback, "show", id)(sketch)
