"""What a database says about its migrations. This file only reads, and has all of the SQL.

The connection is QGIS's own, so a layer's service, password and stored login work as they do in QGIS.
"""

from __future__ import annotations

import base64
import hashlib
import json
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem as Crs
from qgis.core import (
    QgsDataSourceUri,
    QgsException,
    QgsProviderConnectionException,
    QgsProviderRegistry,
)

from .report import UpdateError

Point = tuple[float, float]


class QueryError(UpdateError):
    """The server was reached, and refused a statement."""


def literal(text: str) -> str:
    return "E'" + text.replace("\\", "\\\\").replace("'", "''") + "'"


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


@dataclass
class Column:
    """A geometry column of a table or a view, as it is now."""

    relation: str
    name: str
    declared_srid: int | None
    # The OIDs of its relation, of that one's parents, and of all that a view reads.
    sources: list[int]


class Database:
    def __init__(self, uri: QgsDataSourceUri) -> None:
        public = QgsDataSourceUri(uri)
        public.setPassword("")
        self.title = public.connectionInfo(False)
        provider = QgsProviderRegistry.instance().providerMetadata("postgres")
        if provider is None:
            raise UpdateError("this QGIS has no provider for PostgreSQL")
        self._connection = provider.createConnection(uri.connectionInfo(False), {})
        schemas = self.value("SELECT json_object_agg(extname, extnamespace::regnamespace) FROM pg_extension")
        self.gkutm: str | None = schemas.get("gkutm")
        self.postgis: str | None = schemas.get("postgis")

    def value(self, query: str) -> Any:
        """The one value of a query, or None. It travels as JSON, which each QGIS passes on unchanged."""
        try:
            rows = self._connection.executeSql(f"SELECT coalesce(to_json(({query}))::text, 'null')")
        except (QgsException, QgsProviderConnectionException) as error:
            refusal = re.search(r"\[ERROR:\s*(.*)", str(error))
            if refusal is None and "SQL error" not in str(error):
                raise UpdateError(
                    f"cannot connect to the database ({self.title}). Check that its server runs, "
                    "and that the project, ~/.pgpass or PGPASSWORD has the password."
                ) from error
            # A server that speaks another language has another word for ERROR.
            raise QueryError(refusal.group(1) if refusal else str(error).rpartition(" returned ")[2]) from error
        return json.loads(rows[0][0])

    @cached_property
    def _record(self) -> list[dict[str, Any]]:
        if self.gkutm is None:
            return []
        # Through to_jsonb, a column that an older release lacks is NULL and not an error.
        rows = self.value(f"""
            SELECT json_agg(r ORDER BY started_at DESC) FROM (
                SELECT id, tbl::oid::bigint AS relation, state, started_at, from_srids, from_systems, to_srid,
                    attname AS column, typname = 'geometry' AS is_geometry, described.name AS set_name,
                    source_datum, grid_hash, md5(params::text) AS set_digest
                FROM {self.gkutm}.gkutm_migrations AS m
                CROSS JOIN {self.gkutm}.gkutm_describe(params) AS described
                JOIN pg_attribute ON attrelid = tbl AND attname = coalesce(
                    (parse_ident(nullif(to_jsonb(m) #>> '{{current_columns,0}}', '-')))[3], columns[1])
                JOIN pg_type ON pg_type.oid = atttypid) AS r""")
        return list(rows or [])

    @cached_property
    def migrations(self) -> list[Migration]:
        """Those of geometry columns, the latest first."""
        return [Migration(self, row) for row in self._record if row["is_geometry"] and row["state"] != "abandoned"]

    def has_converted(self, column: Column, attribute: str) -> bool:
        """Whether an attribute beside this geometry holds eastings that were migrated too."""
        return any(
            row["state"] == "done" and row["relation"] in column.sources and row["column"] == attribute
            for row in self._record
        )

    @cached_property
    def systems(self) -> dict[int, dict[str, Any]]:
        rows = self.value(
            f"SELECT json_agg(s) FROM (SELECT srid, datum, false_easting FROM {self.gkutm}.gkutm_systems) AS s"
        )
        return {row["srid"]: row for row in rows}

    def column(self, uri: QgsDataSourceUri) -> Column | None:
        relation = ".".join(identifier(name) for name in (uri.schema(), uri.table()) if name)
        found = self.value(f"""
            WITH RECURSIVE source (rel) AS (
                SELECT to_regclass({literal(relation)})::oid
                UNION
                SELECT next FROM source, LATERAL (
                    SELECT inhparent FROM pg_inherits WHERE inhrelid = rel
                    UNION ALL
                    SELECT refobjid FROM pg_rewrite AS r
                    JOIN pg_depend ON (classid, objid, refclassid) = (r.tableoid, r.oid, 'pg_class'::regclass)
                    WHERE (ev_class, rulename) = (rel, '_RETURN')) AS step (next))
            SELECT json_build_array(
                {self.postgis}.postgis_typmod_srid(atttypmod), ARRAY(SELECT rel::bigint FROM source))
            FROM pg_attribute
            WHERE attrelid = to_regclass({literal(relation)}) AND attname = {literal(uri.geometryColumn())}""")
        return Column(relation, uri.geometryColumn(), found[0] or None, found[1]) if found else None

    def srid_of_a_row(self, column: Column) -> int | None:
        name = identifier(column.name)
        srid = self.value(
            f"SELECT {self.postgis}.st_srid({name}) FROM {column.relation} WHERE {name} IS NOT NULL LIMIT 1"
        )
        return None if srid is None else int(srid)

    def crs(self, srid: int) -> Crs:
        """The system that QGIS finds for an SRID."""
        if srid in self.systems:
            return Crs(f"EPSG:{srid}")
        row = self.value(f"SELECT s FROM {self.postgis}.spatial_ref_sys AS s WHERE srid = {srid}")
        if row is None:
            return Crs()
        return Crs.fromWkt(row["srtext"]) if row["srtext"] else Crs.fromProj(row["proj4text"] or "")


class Migration:
    """A row of gkutm_migrations."""

    def __init__(self, database: Database, row: dict[str, Any]) -> None:
        self.database = database
        self.relation: int = row["relation"]
        self.column: str = row["column"]
        self.in_force: bool = row["state"] in ("done", "refreshing")
        self.reverted: bool = row["state"] == "reverted"
        self.to_srid: int = row["to_srid"]
        # For each SRID that the column held, the system that it meant. That is negative if the
        # eastings were written otherwise than the system has them: without the zone, or with it.
        self.sources: dict[int, int] = dict(zip(row["from_srids"], row["from_systems"]))
        self.datum: str = row["source_datum"]
        self.set_title: str = f"set {row['set_name']}" if row["set_name"] else "the migration's set"
        self.set_digest: str = row["set_digest"]
        self.grid_hash: str | None = row["grid_hash"]
        self._params = f"(SELECT params FROM {database.gkutm}.gkutm_migrations WHERE id = {literal(row['id'])})"

    @cached_property
    def new_crs(self) -> Crs:
        return self.database.crs(self.to_srid)

    def is_local(self, srid: int | None) -> bool:
        """Whether the system is on the datum that the migration left."""
        if srid in self.database.systems:
            return bool(self.database.systems[srid]["datum"] == self.datum)
        return bool(srid) and srid in self.sources.values()

    def false_easting(self, srid: int) -> float:
        return float(self.database.systems.get(srid, {}).get("false_easting") or 0)

    def convert(self, points: list[Point], from_srid: int, to_srid: int) -> list[Point]:
        rows = self.database.value(f"""
            SELECT json_agg(moved ORDER BY place)
            FROM json_array_elements({literal(json.dumps(points))}) WITH ORDINALITY AS p (xy, place),
                {self.database.gkutm}.gkutm_transform(
                    (xy->>0)::float8, (xy->>1)::float8, {from_srid}, {to_srid}, {self._params}) AS moved""")
        return [(row["easting"], row["northing"]) for row in rows]

    def pipeline(self, from_srid: int) -> str:
        call = f"{self.database.gkutm}.gkutm_proj_pipeline({from_srid}, {self.to_srid}, {self._params})"
        return str(self.database.value(f"SELECT {call}"))

    def grid(self) -> bytes:
        # The set may have been renamed since the migration, but the hash of its grid is the same.
        encoded = self.database.value(f"""
            SELECT encode({self.database.gkutm}.gkutm_export_grid(min(name)), 'base64')
            FROM {self.database.gkutm}.gkutm_parameter_sets WHERE grid_hash = {literal(self.grid_hash or "")}""")
        content = base64.b64decode(encoded or "")
        if hashlib.sha256(content).hexdigest() != self.grid_hash:
            raise QueryError("the database no longer has the grid")
        return content
