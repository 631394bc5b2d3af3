"""Gives a project the transformation of its migration.

Left to itself, QGIS picks one of the registry's transformations for the old datum. Layers that stay
in Gauss-Krüger then lie metres beside the migrated ones.
"""

import hashlib
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from qgis.core import QgsCoordinateReferenceSystem as Crs
from qgis.core import QgsDatumTransform

from .database import Migration, QueryError
from .document import (
    Document,
    child,
    children,
    crs_from_text,
    crs_title,
    crs_to_text,
    ensure_child,
    read_crs,
    same_crs,
    write_crs,
)
from .frames import read_frames
from .layers import Layer
from .report import Report, UpdateError
from .systems import OldSystem, OldSystems

KEY = "transformations"  # in the journal


class Transformation(NamedTuple):
    """A row of Project Properties > Transformations. It also serves the opposite direction."""

    source: str
    target: str
    pipeline: str
    allow_fallback: str = "1"

    @property
    def pair(self) -> frozenset[str]:
        return frozenset((self.source, self.target))

    @property
    def title(self) -> str:
        return f"transformation from {crs_title(crs_from_text(self.source))} to {crs_title(crs_from_text(self.target))}"


class Grids:
    """The files that the pipelines name. `missing` are those that must still be written."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.missing: dict[Path, bytes] = {}
        self.used: set[Path] = set()

    def place(self, pipeline: str, migration: Migration) -> str:
        """PROJ does not look beside the project, so the pipeline needs the whole path."""
        named = re.search(r"(?:(?<= \+grids=)|(?<= \+file=))(\w+)(\.\w+)", pipeline)
        if named is None or migration.grid_hash is None:
            return pipeline
        # With the hash in its name, a file never replaces the grid of another project.
        path = self.folder / f"{named.group(1)}-{migration.grid_hash[:8]}{named.group(2)}"
        if re.search(r'[,"]', str(path)):
            raise UpdateError(
                f"PROJ cannot read a grid in {self.folder}, because of its name. Choose another grid folder."
            )
        if path not in self.used and not _has_hash(path, migration.grid_hash):
            self.missing[path] = migration.grid()
        self.used.add(path)
        return f'{pipeline[: named.start()]}"{path.as_posix()}"{pipeline[named.end() :]}'


def _has_hash(path: Path, sha256: str) -> bool:
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest() == sha256
    except OSError:
        return False


def _distinct(systems: Iterable[Crs]) -> list[Crs]:
    return list({crs_to_text(crs): crs for crs in systems if crs.isValid()}.values())


def _wanted(
    document: Document, layers: list[Layer], old_systems: OldSystems, grids: Grids, report: Report
) -> dict[Transformation, Migration]:
    """One transformation from each old system in use to each new system in which something is drawn."""
    drawn = _distinct(frame.crs(document) for frame in read_frames(document))
    annotations = read_crs(child(document.root, "main-annotation-layer", "srs"))
    used = [*(system.crs for system in old_systems.of_layers), *(layer.crs for layer in layers), annotations, *drawn]
    wanted = {}
    for old in filter(None, map(old_systems.find, _distinct(used))):
        # A custom system of eastings without their zone is not the one that the pipeline starts from.
        if old.srid < 0 and not same_crs(old.crs, old.migration.database.crs(-old.srid)):
            continue
        new = old.migration.new_crs
        try:
            pipeline = grids.place(old.migration.pipeline(abs(old.srid)), old.migration)
        except QueryError as error:
            report.warn(crs_title(old.crs), f"QGIS will choose the transformation, which may be metres off: {error}")
            continue
        for target in _distinct([new, *(crs for crs in drawn if not old_systems.find(crs))]):
            whole = pipeline + _further_steps(new, target)
            wanted[Transformation(crs_to_text(old.crs), crs_to_text(target), whole)] = old.migration
        _warn_of_other_sets(old, layers, report)
    return wanted


def _further_steps(new: Crs, target: Crs) -> str:
    """From the migration's target to a third system, a file must go the way that the migrated layers go."""
    operations = [] if same_crs(new, target) else QgsDatumTransform.operations(new, target)
    steps = next((str(operation.proj) for operation in operations if operation.isAvailable), "+proj=noop")
    if steps == "+proj=noop":
        return ""
    return steps.removeprefix("+proj=pipeline") if steps.startswith("+proj=pipeline") else f" +step {steps}"


def _warn_of_other_sets(old: OldSystem, layers: list[Layer], report: Report) -> None:
    for layer in layers:
        own = layer.migration
        if own and own.datum == old.migration.datum and own.set_digest != old.migration.set_digest:
            report.warn(
                layer.title,
                f"It was migrated with {own.set_title}, but a project can have only one transformation. "
                f"Layers in the old system are drawn with {old.migration.set_title}.",
            )


def update(document: Document, layers: list[Layer], old_systems: OldSystems, grids: Grids, report: Report) -> None:
    """The project gets the user's own transformations, with the wanted ones in place of their rivals."""
    context = ensure_child(document.root, "transformContext")
    present = {
        Transformation(
            crs_to_text(read_crs(child(element, "src"))),
            crs_to_text(read_crs(child(element, "dest"))),
            element.attribute("coordinateOp"),
            element.attribute("allowFallback", "1"),
        ): element
        for element in children(context, "srcDest")
    }
    entry = document.journal.pop(KEY, {"given": [], "replaced": []})
    given = {Transformation(*row) for row in entry["given"]}
    users = [t for t in present if t not in given]
    users += [t for t in (Transformation(*row) for row in entry["replaced"]) if all(t.pair != u.pair for u in users)]

    wanted = _wanted(document, layers, old_systems, grids, report)
    replaced = [t for t in users if any(t.pair == other.pair for other in wanted)]
    result = [t for t in users if t not in replaced] + list(wanted)
    if wanted:
        document.journal[KEY] = {"given": list(wanted), "replaced": replaced}

    for transformation, element in present.items():
        if transformation not in result:
            context.removeChild(element)
            if all(transformation.pair != other.pair for other in result):
                report.change(transformation.title, "removed")
    for transformation in result:
        if transformation not in present:
            element = context.appendChild(context.ownerDocument().createElement("srcDest")).toElement()
            element.setAttribute("coordinateOp", transformation.pipeline)
            element.setAttribute("allowFallback", transformation.allow_fallback)
            write_crs(ensure_child(element, "src"), crs_from_text(transformation.source))
            write_crs(ensure_child(element, "dest"), crs_from_text(transformation.target))
            migration = wanted.get(transformation)
            report.change(transformation.title, migration.set_title if migration else "the former one again")
