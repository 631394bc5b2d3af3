"""The layers of a project: which migration each has been through, and changing its system."""

from __future__ import annotations

from dataclasses import dataclass

from qgis.core import QgsCoordinateReferenceSystem as Crs
from qgis.core import QgsDataSourceUri
from qgis.PyQt.QtXml import QDomElement

from .database import Column, Database, Migration, QueryError
from .document import (
    Document,
    child,
    children,
    crs_from_text,
    crs_title,
    crs_to_text,
    ensure_child,
    epsg_code,
    read_crs,
    same_crs,
    set_text,
    walk,
    write_crs,
)
from .extent import Move
from .report import Report, UpdateError


@dataclass
class Layer:
    element: QDomElement
    title: str
    key: str  # in the journal
    provider: str
    source: str
    crs: Crs
    database: Database | None = None
    column: Column | None = None
    # The SRID that the column has now; None if it declares none and is empty.
    column_srid: int | None = None
    # The migration that is in force for the column, and the reverted one that the layer still follows.
    migration: Migration | None = None
    reverted: Migration | None = None
    changed: bool = False

    @property
    def uri(self) -> QgsDataSourceUri:
        return QgsDataSourceUri(self.source)

    @property
    def is_query(self) -> bool:
        return bool(self.uri.table().startswith("("))

    @property
    def srid(self) -> int:
        """The SRID that the layer expects of its rows."""
        stated = self.uri.srid()
        if stated.lstrip("-").isdigit():
            return max(int(stated), 0)
        # A target of the user's own has no EPSG code to tell its SRID.
        migrations = self.database.migrations if self.database else []
        return epsg_code(self.crs) or next((m.to_srid for m in migrations if same_crs(m.new_crs, self.crs)), 0) or 0


def read_layers(document: Document, report: Report) -> list[Layer]:
    databases: dict[str, Database] = {}
    layers = []
    for element in children(child(document.root, "projectlayers"), "maplayer"):
        layer = Layer(
            element,
            title=f'layer "{child(element, "layername").text()}"',
            key="layer " + child(element, "id").text(),
            provider=child(element, "provider").text(),
            source=child(element, "datasource").text(),
            crs=read_crs(child(element, "srs")),
        )
        layers.append(layer)
        if layer.provider != "postgres" or not layer.uri.geometryColumn():
            continue
        address = layer.uri.connectionInfo(False)
        try:
            if address not in databases:
                databases[address] = Database(layer.uri)
            layer.database = databases[address]
            if layer.database.migrations and not layer.is_query:
                _find_migrations(layer, layer.database, layer.key in document.journal, report)
        except UpdateError as error:
            raise UpdateError(f"{layer.title}: {error}") from error
    return layers


def _find_migrations(layer: Layer, database: Database, updated_before: bool, report: Report) -> None:
    """The SRID that the column has now decides. A view may convert, so its tables alone do not tell."""
    alike = [m for m in database.migrations if layer.srid in (*m.sources, m.to_srid)]
    column = layer.column = database.column(layer.uri)
    if column is None:
        if alike:
            report.warn(layer.title, "The database does not have its table or its column.")
        return
    own = [m for m in database.migrations if m.relation in column.sources]
    name = column.name
    own.sort(key=lambda m: m.column != name)
    if not own and not alike:
        return
    if any(not m.in_force and not m.reverted for m in own):
        report.warn(layer.title, "The migration of its table has not finished. Update the project again when it has.")
    try:
        srid = layer.column_srid = column.declared_srid or database.srid_of_a_row(column)
    except QueryError as error:
        report.warn(layer.title, f"It stays as it is, because its SRID cannot be read: {error}")
        return

    # A column can also follow a migration that the catalogs do not tie it to, as a foreign table does.
    follows_another = srid is not None and (srid != layer.srid or updated_before)
    candidates = own + alike if follows_another else own
    layer.migration = next((m for m in candidates if m.in_force and srid in (m.to_srid, None)), None)
    if layer.srid != (layer.migration.to_srid if layer.migration else srid):
        layer.reverted = next((m for m in candidates if m.reverted and m.to_srid == layer.srid), None)


def first_system(migration: Migration, srid: int) -> int:
    """The system that an SRID meant in the migrated column, or else the one of most of its rows."""
    systems = [system for system in migration.sources.values() if system] or [srid]
    return migration.sources.get(srid) or systems[0]


def take_back(document: Document, layer: Layer, migration: Migration, report: Report) -> None:
    entry = document.journal.pop(layer.key, {})
    if entry.get("srid") in migration.sources or "srid" in entry and not layer.uri.srid():
        srid, crs = entry["srid"], crs_from_text(entry["crs"])
    else:
        srid = layer.column_srid if layer.column_srid in migration.sources else next(iter(migration.sources), 0)
        crs = migration.database.crs(srid or first_system(migration, srid))
        if len(migration.sources) > 1 and layer.migration is None:
            report.warn(layer.title, f"Its table has several SRIDs again. It shows only the rows of SRID {srid}.")
    Move(migration, migration.to_srid, first_system(migration, srid)).apply(child(layer.element, "extent"), entry)
    _set_system(layer, srid, crs, report)


def bring_forward(document: Document, layer: Layer, migration: Migration, report: Report) -> None:
    # A layer with the right SRID may have been given a system by the user, or may have been half repaired.
    if layer.srid == migration.to_srid and not migration.is_local(epsg_code(layer.crs)):
        return
    entry = {"srid": layer.srid, "crs": crs_to_text(layer.crs)}
    document.journal[layer.key] = entry
    Move(migration, first_system(migration, layer.srid), migration.to_srid).apply(child(layer.element, "extent"), entry)
    if len([srid for srid in migration.sources if srid]) > 1:
        report.warn(layer.title, "Its table had several SRIDs. It showed the rows of one, and now shows all.")
    _set_system(layer, migration.to_srid, migration.new_crs, report)


def _set_system(layer: Layer, srid: int, crs: Crs, report: Report) -> None:
    """The data source says which rows QGIS asks for, and <srs> where it draws them. Both must change."""
    report.change(layer.title, f"{crs_title(layer.crs)} to {crs_title(crs)}")
    uri = layer.uri
    if uri.srid():
        uri.setSrid(str(srid))
        layer.source = uri.uri(False)
        set_text(child(layer.element, "datasource"), layer.source)
    write_crs(ensure_child(layer.element, "srs"), crs)
    layer.crs, layer.changed = crs, True


def update_references(document: Document, layers: list[Layer]) -> None:
    """The layer tree, legends, layouts and atlases name a layer by its id, and repeat its source."""
    sources = {child(layer.element, "id").text(): layer.source for layer in layers if layer.changed}
    for element in walk(document.root):
        for attribute, id_attribute in (
            ("source", "id"),
            ("coverageLayerSource", "coverageLayer"),
            ("dataSource", "layerId"),
        ):
            if element.hasAttribute(attribute):
                layer_id = element.attribute(id_attribute) or element.text()
                if layer_id in sources:
                    element.setAttribute(attribute, sources[layer_id])
