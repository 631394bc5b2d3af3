"""The rectangles of a project: reading and writing them, and taking them to another system."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsRectangle,
)
from qgis.PyQt.QtXml import QDomElement

from .database import Migration, Point, QueryError
from .document import child, children, set_text

SIDES = ("xmin", "ymin", "xmax", "ymax")
Box = list[float]


def _side_elements(element: QDomElement) -> list[QDomElement]:
    return list(children(element, "value")) or [child(element, side) for side in SIDES]


def read_box(element: QDomElement) -> Box | None:
    """QGIS writes a rectangle as WKT, as four attributes, or as four elements. None if there is none."""
    if element.hasAttribute("extent"):
        rectangle = QgsRectangle.fromWkt(element.attribute("extent"))
        sides = [rectangle.xMinimum(), rectangle.yMinimum(), rectangle.xMaximum(), rectangle.yMaximum()]
    elif element.hasAttribute("xmin"):
        sides = [element.attribute(side) for side in SIDES]
    else:
        sides = [side.text() for side in _side_elements(element)]
    try:
        xmin, ymin, xmax, ymax = box = [float(side) for side in sides]
    except ValueError:
        return None
    # For "no rectangle", QGIS has written zeros, NaN and the largest numbers that there are.
    return box if any(box) and -1e9 < xmin <= xmax < 1e9 and -1e9 < ymin <= ymax < 1e9 else None


def write_box(element: QDomElement, box: Box) -> None:
    if element.hasAttribute("extent"):
        element.setAttribute("extent", QgsRectangle(*box).asWktPolygon())
    elif element.hasAttribute("xmin"):
        for name, side in zip(SIDES, box):
            element.setAttribute(name, repr(side))
    else:
        for side_element, side in zip(_side_elements(element), box):
            set_text(side_element, repr(side))


@dataclass
class Move:
    """A change of system, along a migration or against it. The SRIDs are ones that gkutm converts."""

    migration: Migration
    from_srid: int
    to_srid: int

    def points(self, points: list[Point]) -> list[Point]:
        from_srid, to_srid = abs(self.from_srid), abs(self.to_srid)
        if self.from_srid < 0:
            zone = self.migration.false_easting(from_srid) // 1e6 * 1e6
            points = [(zone + x % 1e6, y) for x, y in points]
        try:
            points = self.migration.convert(points, from_srid, to_srid)
        except QueryError:
            # A view may reach far beyond the area of the set. At such a size, metres do not show.
            crs = self.migration.database.crs
            rough = QgsCoordinateTransform(crs(from_srid), crs(to_srid), QgsCoordinateTransformContext())
            points = [(point.x(), point.y()) for point in (rough.transform(x, y) for x, y in points)]
        return [(x % 1e6, y) for x, y in points] if self.to_srid < 0 else points

    def covering(self, box: Box) -> Box:
        """The rectangle that shows all that `box` showed."""
        xmin, ymin, xmax, ymax = box
        edges = [(x, y) for x in (xmin, (xmin + xmax) / 2, xmax) for y in (ymin, (ymin + ymax) / 2, ymax)]
        xs, ys = zip(*self.points(edges))
        return [min(xs), min(ys), max(xs), max(ys)]

    def same_size(self, box: Box) -> Box:
        """The rectangle of this size around the same ground. A printed map must keep its scale."""
        x, y = (box[0] + box[2]) / 2, (box[1] + box[3]) / 2
        [(new_x, new_y)] = self.points([(x, y)])
        return [box[0] - x + new_x, box[1] - y + new_y, box[2] - x + new_x, box[3] - y + new_y]

    def turn_deg(self, box: Box) -> float:
        """How far the ground turns clockwise on the map."""
        x, y = (box[0] + box[2]) / 2, (box[1] + box[3]) / 2
        south, north = self.points([(x, y), (x, y + 10)])
        return math.degrees(math.atan2(north[0] - south[0], north[1] - south[1]))

    def apply(self, element: QDomElement, entry: dict[str, Any], keep_size: bool = False) -> bool:
        """Moves the rectangle of an element, and says whether that was possible.

        The journal's entry remembers the move, so that the opposite one gives the same numbers back
        unless the user has changed the rectangle meanwhile.
        """
        box = read_box(element)
        if box is None:
            return True
        try:
            if "new_box" in entry and all(abs(a - b) < 1e-4 for a, b in zip(box, entry["new_box"])):
                moved = entry["box"]
            else:
                moved = self.same_size(box) if keep_size else self.covering(box)
        except QgsCsException:
            return False
        entry.update(box=box, new_box=moved)
        write_box(element, moved)
        return True
