"""A project as its XML document.

The update edits the document, and does not go through QgsProject. Reading and writing a QgsProject
without QGIS's window would drop the map canvas, the 3D views and the data of plugins, and would
write the project in the format of whichever QGIS is installed here.
"""

from __future__ import annotations

import io
import json
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem as Crs
from qgis.PyQt.QtCore import QByteArray
from qgis.PyQt.QtXml import QDomDocument, QDomElement

from .report import UpdateError


class Document:
    def __init__(self, content: bytes) -> None:
        # A .qgz file and a project in the database are zip archives, with one .qgs among their files.
        self._members: list[tuple[zipfile.ZipInfo, bytes]] = []
        if content.startswith(b"PK"):
            self._members = _unzip(content)
            projects = [data for info, data in self._members if _is_project(info)]
            if len(projects) != 1:
                raise UpdateError(f"the project is damaged: its archive holds {len(projects)} .qgs files, not one")
            content = projects[0]

        self._dom = QDomDocument()
        parsed, problem, line, _ = self._dom.setContent(QByteArray(content))
        if not parsed:
            raise UpdateError(f"the project is damaged: {problem} in line {line} of its XML")
        self.root = self._dom.documentElement()
        if self.root.tagName() != "qgis" or child(self.root, "projectlayers").isNull():
            raise UpdateError("this is not a QGIS project")
        if self.root.attribute("version").startswith(("0.", "1.", "2.")):
            raise UpdateError("the project is from before QGIS 3. Open it and save it in QGIS first.")

        # What earlier updates have replaced, for the way back. QGIS keeps a property when it saves.
        try:
            self.journal: dict[str, Any] = dict(json.loads(self.property("gkutm", "journal").text() or "{}"))
        except (ValueError, TypeError) as error:
            raise UpdateError("the project is damaged: its property gkutm/journal is not a JSON object") from error

    def property(self, *path: str) -> QDomElement:
        return child(self.root, "properties", *path)

    def set_property(self, group: str, name: str, value: str | int) -> None:
        entry = ensure_child(ensure_child(ensure_child(self.root, "properties"), group), name)
        entry.setAttribute("type", "int" if isinstance(value, int) else "QString")
        set_text(entry, str(value))

    def to_bytes(self) -> bytes:
        if self.journal:
            self.set_property("gkutm", "journal", json.dumps(self.journal))
        else:
            self.property().removeChild(self.property("gkutm"))
        xml = bytes(self._dom.toByteArray(2))
        if not self._members:
            return xml
        result = io.BytesIO()
        with zipfile.ZipFile(result, "w") as archive:
            for info, data in self._members:
                archive.writestr(info, xml if _is_project(info) else data)
        return result.getvalue()


def _unzip(content: bytes) -> list[tuple[zipfile.ZipInfo, bytes]]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return [(info, archive.read(info)) for info in archive.infolist()]
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise UpdateError(f"the project is damaged: its archive cannot be read ({error})") from error


def _is_project(member: zipfile.ZipInfo) -> bool:
    return member.filename.lower().endswith(".qgs") and "/" not in member.filename


# Elements. Qt gives a null element for one that is missing.


def child(element: QDomElement, *path: str) -> QDomElement:
    for name in path:
        element = element.firstChildElement(name)
    return element


def ensure_child(element: QDomElement, name: str) -> QDomElement:
    if child(element, name).isNull():
        element.appendChild(element.ownerDocument().createElement(name))
    return child(element, name)


def children(element: QDomElement, name: str) -> Iterator[QDomElement]:
    found = element.firstChildElement(name)
    while not found.isNull():
        yield found
        found = found.nextSiblingElement(name)


def descendants(element: QDomElement, name: str) -> list[QDomElement]:
    found = element.elementsByTagName(name)
    return [found.at(i).toElement() for i in range(found.count())]


def walk(element: QDomElement) -> Iterator[QDomElement]:
    """The element and all below it."""
    yield element
    for below in children(element, ""):
        yield from walk(below)


def set_text(element: QDomElement, text: str) -> None:
    while element.hasChildNodes():
        element.removeChild(element.firstChild())
    element.appendChild(element.ownerDocument().createTextNode(text))


# Reference systems. The "holder" of one is the parent of its element <spatialrefsys>.


def read_crs(holder: QDomElement) -> Crs:
    crs = Crs()
    if not child(holder, "spatialrefsys").isNull():
        crs.readXml(holder)
    return crs


def write_crs(holder: QDomElement, crs: Crs) -> None:
    former = child(holder, "spatialrefsys")
    crs.writeXml(holder, holder.ownerDocument())
    if not former.isNull():
        holder.replaceChild(holder.lastChild(), former)


def epsg_code(crs: Crs) -> int | None:
    authority, _, code = crs.authid().partition(":")
    return int(code) if authority == "EPSG" else None


def crs_to_text(crs: Crs) -> str:
    """A code USER:n would mean another system on the next computer, so those are written out."""
    if epsg_code(crs):
        return str(crs.authid())
    # The WKT of a system that was made from a PROJ string changes once, when it is first read back.
    return str(Crs.fromWkt(crs.toWkt(Crs.WKT_PREFERRED)).toWkt(Crs.WKT_PREFERRED))


def same_crs(a: Crs, b: Crs) -> bool:
    """QGIS's own comparison tells a custom system from its saved copy."""
    return crs_to_text(a) == crs_to_text(b)


def crs_from_text(text: str) -> Crs:
    return Crs(text) if text.startswith("EPSG:") else Crs.fromWkt(text)


def crs_title(crs: Crs) -> str:
    return str(crs.authid()) if epsg_code(crs) else "a custom system" if crs.isValid() else "no system"
