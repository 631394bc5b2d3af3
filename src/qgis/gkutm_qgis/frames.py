"""Frames: the parts of a project that show the layers in some system.

They are the project itself, its saved views, its bookmarks, and the maps of its layouts with their grids.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem as Crs
from qgis.core import QgsLayoutItemRegistry
from qgis.PyQt.QtXml import QDomElement

from .document import (
    Document,
    child,
    children,
    crs_from_text,
    crs_title,
    crs_to_text,
    descendants,
    ensure_child,
    read_crs,
    same_crs,
    set_text,
    write_crs,
)
from .extent import Move, read_box
from .report import Report
from .systems import OldSystem, OldSystems

PROJECT = "project"

# Between two zones the ground turns by degrees. A change of datum alone stays far below this.
VISIBLE_TURN_DEG = 0.05


@dataclass
class Frame:
    key: str  # in the journal
    title: str
    holder: QDomElement | None  # None if the frame has the system of the project
    extent: QDomElement
    is_layout_map: bool = False

    def crs(self, document: Document) -> Crs:
        return read_crs(child(document.root, "projectCrs") if self.holder is None else self.holder)


def read_frames(document: Document) -> list[Frame]:
    """The project comes last, because other frames take their system from it."""
    root = document.root
    frames = []
    for canvas in children(root, "mapcanvas"):
        name = canvas.attribute("name")
        title = "map canvas" if name == "theMapCanvas" else f'map view "{name}"'
        holder = _own_system(child(canvas, "destinationsrs"))
        frames.append(Frame(f"canvas {name}", title, holder, child(canvas, "extent")))
    for tag, title in (("DefaultViewExtent", "saved view"), ("PresetFullExtent", "full extent")):
        for view in children(child(root, "ProjectViewSettings"), tag):
            frames.append(Frame(tag, title, view, view))
    for mark in children(child(root, "Bookmarks"), "Bookmark"):
        frames.append(Frame("bookmark " + mark.attribute("id"), f'bookmark "{mark.attribute("name")}"', mark, mark))
    for layout in children(child(root, "Layouts"), ""):
        frames.extend(_layout_frames(layout))
    # The project's own rectangle is the one that QGIS Server advertises.
    return [*frames, Frame(PROJECT, "project", None, document.property("WMSExtent"))]


def _own_system(holder: QDomElement) -> QDomElement | None:
    return holder if read_crs(holder).isValid() else None


def _layout_frames(layout: QDomElement) -> Iterator[Frame]:
    name = layout.attribute("name")
    for item in descendants(layout, "LayoutItem"):
        if item.attribute("type") != str(int(QgsLayoutItemRegistry.ItemType.LayoutMap)):
            continue
        key = "map " + item.attribute("uuid")
        title = f'map "{item.attribute("id")}"' if item.attribute("id") else "map"
        title += f' of layout "{name}"'
        yield Frame(key, title, _own_system(child(item, "crs")), child(item, "Extent"), is_layout_map=True)
        # A grid without a system follows its map.
        for grid in children(item, "ComposerMapGrid"):
            if read_crs(grid).isValid():
                grid_title = f'grid "{grid.attribute("name")}" on {title}'
                yield Frame(f"{key} {grid.attribute('uuid')}", grid_title, grid, QDomElement())


def bring_forward(document: Document, old_systems: OldSystems, layers_changed: bool, report: Report) -> None:
    # A revert must leave a frame alone that was in the new system before the layers were.
    remember_all = layers_changed and PROJECT not in document.journal
    for frame in read_frames(document):
        crs = frame.crs(document)
        old = old_systems.find(crs)
        target = old.migration.new_crs if old else crs
        # Scales and the spacing of grids are in the unit of the system, so that must not change.
        if old and not crs.isGeographic() and not target.isGeographic():
            entry = document.journal[frame.key] = {"crs": crs_to_text(crs)}
            _move(document, frame, Move(old.migration, old.srid, old.migration.to_srid), target, entry, report)
        elif remember_all:
            document.journal[frame.key] = {"crs": crs_to_text(crs)}


def take_back(document: Document, old_systems: OldSystems, report: Report) -> None:
    project_entry = document.journal.get(PROJECT)
    for frame in read_frames(document):
        crs = frame.crs(document)
        defaults = [system for system in old_systems.of_layers if same_crs(system.migration.new_crs, crs)]
        if not defaults:
            continue
        entry = document.journal.pop(frame.key, {})
        # A frame that was made after the update goes where the project goes.
        model = entry if entry and frame.holder is not None else project_entry
        old: OldSystem | None = old_systems.find(crs_from_text(model["crs"])) if model else defaults[0]
        if old and not old.crs.isGeographic() and not crs.isGeographic():
            _move(document, frame, Move(old.migration, old.migration.to_srid, old.srid), old.crs, entry, report)


def _move(document: Document, frame: Frame, move: Move, target: Crs, entry: dict[str, Any], report: Report) -> None:
    crs = frame.crs(document)
    box = read_box(frame.extent)
    report.change(frame.title, f"{crs_title(crs)} to {crs_title(target)}")
    if not move.apply(frame.extent, entry, keep_size=frame.is_layout_map):
        report.warn(frame.title, "Its extent lies outside its system, and cannot be converted. Set it anew.")
    elif frame.is_layout_map and box and move.migration.in_force:
        turn_deg = move.turn_deg(box)
        if abs(turn_deg) > VISIBLE_TURN_DEG:
            shift_m = math.radians(abs(turn_deg)) * math.hypot(box[2] - box[0], box[3] - box[1]) / 2
            report.warn(
                frame.title,
                f"North is another direction now, so its corners show ground {shift_m:.0f} m away. "
                f"For the former cut, add {-turn_deg:.2f} degrees to its map rotation.",
            )

    if frame.key == PROJECT:
        write_crs(ensure_child(document.root, "projectCrs"), target)
        # QGIS reads the system only if this says that there is one.
        document.set_property("SpatialRefSys", "ProjectionsEnabled", int(target.isValid()))
        # As in QGIS's own dialog, the ellipsoid for measuring follows the system if it was that system's.
        ellipsoid = document.property("Measure", "Ellipsoid")
        former = entry.get("ellipsoid", target.ellipsoidAcronym())
        entry["ellipsoid"] = ellipsoid.text()
        if ellipsoid.text() and ellipsoid.text() == crs.ellipsoidAcronym():
            set_text(ellipsoid, former)
    elif frame.holder is not None:
        write_crs(frame.holder, target)
