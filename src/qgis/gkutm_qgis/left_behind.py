"""Warns of what an update cannot change. It finds these things by their looks, so it can miss some."""

import re
from collections.abc import Iterator

from qgis.PyQt.QtXml import QDomElement

from .database import Migration
from .document import (
    Document,
    child,
    children,
    crs_title,
    crs_to_text,
    descendants,
    read_crs,
    walk,
)
from .frames import PROJECT
from .layers import Layer
from .report import Report
from .systems import OldSystems, resembles

NUMBER = re.compile(r"(?<![\w.])\d+(?:\.\d*)?")
SPATIAL_WORD = re.compile(
    r"st_|&&|[$@](x|y|geometry)|\b[xy](_m(in|ax))?\s*\(|make_\w+\s*\(|geom_from|\b(point|linestring|polygon|box)\s*\(",
    re.IGNORECASE,
)
ZONE_HALF_WIDTH_M = 450_000


def _names_former_system(text: str, migration: Migration, just_changed: bool) -> bool:
    """Whether SQL or an expression seems to hold the SRID or coordinates that the rows no longer have."""
    former, present = [abs(srid) for pair in migration.sources.items() for srid in pair if srid], [migration.to_srid]
    if migration.reverted:
        former, present = present, former
    numbers = [float(number) for number in NUMBER.findall(text)]
    if not SPATIAL_WORD.search(text) and "EPSG:" not in text.upper():
        return False
    if any(number in former for number in numbers):
        return True
    large = [number for number in numbers if 1e5 <= number < 1e8]
    corrected = any(abs(n - migration.false_easting(srid)) < ZONE_HALF_WIDTH_M for n in large for srid in present)
    return bool(large) and (just_changed or not corrected)


def _expressions(part: QDomElement) -> Iterator[str]:
    for element in walk(part):
        if element.tagName() == "Option":
            if element.attribute("name") in ("expression", "geometryModifier"):
                yield element.attribute("value")
        else:
            for name in ("filter", "expression", "exp", "featureFilter", "geometryGenerator"):
                if element.hasAttribute(name):
                    yield element.attribute(name)


def _label_position_fields(layer: Layer) -> Iterator[str]:
    for option in descendants(layer.element, "Option"):
        if option.attribute("name") in ("PositionX", "positionX"):
            settings = {entry.attribute("name"): entry.attribute("value") for entry in children(option, "Option")}
            if settings.get("active") == "true" and settings.get("field"):
                yield settings["field"]


def _warn_of_expressions(title: str, part: QDomElement, migration: Migration, changed: bool, report: Report) -> None:
    for expression in _expressions(part):
        if _names_former_system(expression, migration, changed):
            report.warn(
                title, f"An expression seems to be written for the former system: {' '.join(expression.split())}"
            )


def _warn_of_migrated_layer(layer: Layer, migration: Migration, report: Report) -> None:
    if _names_former_system(layer.uri.sql(), migration, layer.changed):
        report.warn(layer.title, f"Its filter seems to be written for the former system: {layer.uri.sql()}")
    _warn_of_expressions(layer.title, layer.element, migration, layer.changed, report)
    if not (layer.changed and migration.in_force and layer.column):
        return
    for field in _label_position_fields(layer):
        if field.startswith("auxiliary_storage_"):
            report.warn(layer.title, "Labels that were moved by hand keep their old coordinates. Place them again.")
        elif not migration.database.has_converted(layer.column, field):
            report.warn(
                layer.title,
                f'Its labels are placed by column "{field}", which was not migrated. See gkutm_migrate_columns.',
            )


def _warn_of_other_layer(layer: Layer, old_systems: OldSystems, project_moved: bool, report: Report) -> None:
    if layer.database and layer.is_query:
        for migration in layer.database.migrations:
            if layer.srid in migration.sources if migration.in_force else layer.srid == migration.to_srid:
                report.warn(
                    layer.title,
                    f"It is a query, and still expects SRID {layer.srid}. "
                    "If it reads a table that has changed, correct the query and add the layer again.",
                )
            # Only the latest migration that has to do with this SRID counts.
            if layer.srid in (*migration.sources, migration.to_srid):
                break
    elif layer.provider == "virtual" or layer.provider == "ogr" and layer.source.upper().startswith("PG:"):
        if old_systems.find(layer.crs):
            report.warn(layer.title, "It is not a PostgreSQL layer. If it reads a migrated table, add it again.")
    elif not layer.crs.isValid():
        if project_moved and layer.source and layer.element.attribute("geometry") != "No geometry":
            report.warn(layer.title, "It has no system, and the project's has changed. Assign the former one to it.")
    elif not old_systems.find(layer.crs) and any(resembles(layer.crs, old.crs) for old in old_systems.of_layers):
        report.warn(
            layer.title,
            f"It has {crs_title(layer.crs)}, and so does not get the migration's transformation. "
            "If it is on the old datum, assign the right EPSG code to it, and update the project again.",
        )


def _embedded_projects(document: Document) -> Iterator[str]:
    """A single embedded layer is among the layers, but an embedded group is only in the layer tree."""
    for layer in children(child(document.root, "projectlayers"), "maplayer"):
        if layer.attribute("embedded") == "1":
            yield layer.attribute("project")
    for element in walk(child(document.root, "layer-tree-group")):
        if "embedded_project" in (element.attribute("name"), element.attribute("key")):
            yield element.attribute("value")


def warn(document: Document, layers: list[Layer], old_systems: OldSystems, report: Report) -> None:
    entry = document.journal.get(PROJECT, {})
    project_moved = entry.get("crs") not in (None, crs_to_text(read_crs(child(document.root, "projectCrs"))))
    for path in _embedded_projects(document):
        report.warn(f"project {path}", "Layers are embedded from it. Update it too.")
    migrations = []
    for layer in layers:
        migration = layer.migration or layer.reverted
        if migration:
            _warn_of_migrated_layer(layer, migration, report)
            migrations.append(migration)
        else:
            _warn_of_other_layer(layer, old_systems, project_moved, report)
    if not migrations:
        return
    changed = any(layer.changed for layer in layers)
    for layout in children(child(document.root, "Layouts"), ""):
        _warn_of_expressions(f'layout "{layout.attribute("name")}"', layout, migrations[0], changed, report)
    if changed:
        for view in children(child(document.root, "mapViewDocks3D"), "view"):
            report.warn(f'3D view "{view.attribute("name")}"', "It keeps the former system. Make it anew.")
