"""The plugin: gkutm-qgis as an algorithm of the Processing toolbox. The names of the methods are QGIS's."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFile,
    QgsProcessingProvider,
)

from .report import UpdateError
from .store import without_password
from .update import update_project

HELP = """Updates a project after gkutm has migrated or reverted its database: the layers, the project's \
system, its views, bookmarks and layouts. Layers that stay in Gauss-Krüger get the transformation that the \
migration used. The former project is kept.

Choose a project file, or leave the field empty for the project that is open. That one may be in a database. \
It is updated as it was last saved, so load it again afterwards with Project > Revert.

If the migration used a grid, that is exported beside the project, or to the grid folder. Everybody who \
opens the project must find that folder under the same path.

The log says what was changed, and what you must change yourself."""


class UpdateProject(QgsProcessingAlgorithm):  # type: ignore[misc]
    def name(self) -> str:
        return "updateproject"

    def displayName(self) -> str:
        return "Update a project after a migration"

    def shortHelpString(self) -> str:
        return HELP

    def createInstance(self) -> UpdateProject:
        return UpdateProject()

    def flags(self) -> Any:
        # QGIS may have to ask for the password of a database, which it can do only in its main thread.
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        self.addParameter(
            QgsProcessingParameterFile(
                "PROJECT", "Project (empty for the open one)", optional=True, fileFilter="QGIS projects (*.qgz *.qgs)"
            )
        )
        self.addParameter(QgsProcessingParameterBoolean("DRY_RUN", "Only say what would change", False))
        self.addParameter(
            QgsProcessingParameterFile(
                "GRID_FOLDER", "Grid folder", QgsProcessingParameterFile.Behavior.Folder, optional=True
            )
        )
        self.addOutput(QgsProcessingOutputNumber("CHANGES", "Number of changes"))
        self.addOutput(QgsProcessingOutputNumber("WARNINGS", "Number of warnings"))

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, int]:
        open_project = context.project().fileName() if context.project() else ""
        project = self.parameterAsFile(parameters, "PROJECT", context) or open_project
        if not project:
            raise QgsProcessingException("Choose a project, or open one that has been saved.")
        dry_run = self.parameterAsBoolean(parameters, "DRY_RUN", context)
        folder = self.parameterAsFile(parameters, "GRID_FOLDER", context)
        try:
            report = update_project(project, dry_run, Path(folder) if folder else None)
        except UpdateError as error:
            raise QgsProcessingException(f"{without_password(project)}: {error}") from error

        for line in report.changes:
            feedback.pushInfo(f"{'Would change' if dry_run else 'Changed'} {line}")
        for line in report.warnings:
            feedback.pushWarning(line)
        feedback.pushInfo(report.outcome)
        if report.changes and not dry_run and Path(project) == Path(open_project):
            feedback.pushWarning(
                "QGIS still shows the former project. Choose Project > Revert now, and do not save first."
            )
        return {"CHANGES": len(report.changes), "WARNINGS": len(report.warnings)}


class Provider(QgsProcessingProvider):  # type: ignore[misc]
    def id(self) -> str:
        return "gkutm"

    def name(self) -> str:
        return "gkutm"

    def loadAlgorithms(self) -> None:
        self.addAlgorithm(UpdateProject())


class Plugin:
    def __init__(self) -> None:
        self.provider: Provider | None = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None
