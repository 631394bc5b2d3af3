"""Which of a project's reference systems are the old ones of which migration."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

from qgis.core import QgsCoordinateReferenceSystem as Crs

from .database import Migration
from .document import Document, crs_from_text, epsg_code, same_crs
from .layers import Layer, first_system


@dataclass
class OldSystem:
    crs: Crs
    srid: int  # as in Migration.sources
    migration: Migration


def resembles(crs: Crs, old: Crs) -> bool:
    """Whether `crs` may stand for `old`. Given only numbers, QGIS may name a sister datum, such as PD/83 for DHDN."""
    same_ellipsoid = epsg_code(crs) is None or crs.ellipsoidAcronym() == old.ellipsoidAcronym()
    # A custom system has no projectionAcronym().
    return bool(same_ellipsoid and crs.toProj().split()[:1] == old.toProj().split()[:1])


class OldSystems:
    """The systems that some layers had before their migrations, and all others on the same datums."""

    def __init__(self, document: Document, migrated: list[tuple[Layer, Migration]]) -> None:
        # Where migrations differ, the set and the target of most layers count.
        layer_count = Counter((m.set_digest, m.to_srid) for _, m in migrated)
        migrated = sorted(migrated, key=lambda pair: -layer_count[pair[1].set_digest, pair[1].to_srid])
        self.migrations = [migration for _, migration in migrated]

        # A private SRID, or none at all, can be recognised only as what a migrated layer had.
        self.of_layers: list[OldSystem] = []
        for layer, migration in migrated:
            entry = document.journal.get(layer.key)
            srid = first_system(migration, entry["srid"] if entry else 0)
            crs = crs_from_text(entry["crs"]) if entry else migration.database.crs(abs(srid))
            if not crs.isValid() or resembles(crs, migration.database.crs(abs(srid))):
                self.of_layers.append(OldSystem(crs, srid, migration))

    def find(self, crs: Crs) -> OldSystem | None:
        for system in self.of_layers:
            if same_crs(system.crs, crs):
                return system
        code = epsg_code(crs)
        return next((OldSystem(crs, code, m) for m in self.migrations if code and m.is_local(code)), None)
