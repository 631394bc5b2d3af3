"""Reads back the tables that an earlier run wrote, for what a newer registry must not change."""
import re
from pathlib import Path
from typing import Any

# A system's SRID, datum, ellipsoid, kind, zone and projection.
DEFINITION = r'^(?:    )?(\{\d+, GK_[^}]*\})'


class Tables:
    def __init__(self, core: Path) -> None:
        self.core = core
        self.datums = [(key, title, int(code)) for key, title, code in self.rows(
            'registry/datum_rows.inc', r'\.key = "(\w+)",\s+\.title = "(.*?)",(?s:.*?)\.geographic_srid = (\d+)')]
        self.ellipsoids = [(int(code), name) for name, code in self.rows(
            'registry/datum_rows.inc', r'^    &(?:gk_)?(\w+) /\* EPSG:(\d+) \*/,$')]
        self.definitions = self.rows('registry/system_rows.inc', DEFINITION)
        self.geographic = {int(code): key.lower() for code, key in self.rows(
            'registry/system_rows.inc', r'^    \{(\d+), GK_(?:OF_)?(\w+), \d+, GK_GEOGRAPHIC,')}
        self.sets = {int(code): row for row, code in self.rows(
            'sets/imported_rows.inc', r'^    (\{"epsg_(\d+)", GK_.*),$')}

    def rows(self, name: str, pattern: str) -> list[Any]:
        path = self.core / name
        return re.findall(pattern, path.read_text(encoding='utf-8'), re.MULTILINE) if path.exists() else []
