"""Makes projects with QGIS, and looks at them as a user would."""

import itertools
import os
import subprocess
import sys
import warnings
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsBookmark,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeatureRequest,
    QgsLayoutExporter,
    QgsLayoutItemMap,
    QgsLayoutItemMapGrid,
    QgsLayoutSize,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsMarkerSymbol,
    QgsPrintLayout,
    QgsProject,
    QgsRectangle,
    QgsReferencedRectangle,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QSize

warnings.simplefilter("ignore", DeprecationWarning)
application = QgsApplication([], True)
application.initQgis()
project = QgsProject.instance()
# QGIS's window has this canvas, which writes its view into the project.
canvas = QgsMapCanvas()
canvas.setObjectName("theMapCanvas")
canvas.freeze()
project.crsChanged.connect(lambda: canvas.setDestinationCrs(project.crs()))
database_numbers = itertools.count()


def finish():
    """QGIS may crash when Python frees its objects in the wrong order."""
    sys.stdout.flush()
    os._exit(0)


def check(description, actual, expected):
    if actual == expected:
        print("ok", description, flush=True)
    else:
        print(f"not ok {description}\n  got:      {actual!r}\n  expected: {expected!r}", flush=True)


def contains(description, text, part):
    check(description, part if part in text else text, part)


def at_most(description, number, limit):
    check(f"{description}: {number:.4g} <= {limit}", number <= limit, True)


def sql(statements):
    command = ["psql", "-XAtq", "-v", "ON_ERROR_STOP=1", "-c", statements]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        raise RuntimeError(done.stderr)
    return done.stdout.strip()


def new_database(statements):
    """Makes a database and a working directory of the same name, and goes to both."""
    name = f"{Path(sys.argv[0]).stem}_{next(database_numbers)}"
    subprocess.run(["createdb", "-T", "postgres", "--maintenance-db=template1", name], check=True)
    os.environ["PGDATABASE"] = name
    folder = Path(os.environ["HOME"], f"maps of {name}")
    folder.mkdir()
    os.chdir(folder)
    sql(statements)


def in_database(name):
    return f"postgresql://?dbname={os.environ['PGDATABASE']}&schema=public&project={name}"


def gkutm_qgis(*arguments):
    return subprocess.run(["gkutm-qgis", *arguments], capture_output=True, text=True, check=False)


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def crs(srid):
    return QgsCoordinateReferenceSystem(f"EPSG:{srid}")


def add_layer(name, table=None, options="", subset=""):
    table = table or f'"public"."{name}"'
    source = f"dbname='{os.environ['PGDATABASE']}' key='id' {options} table={table} (geom) sql={subset}"
    layer = QgsVectorLayer(source, name, "postgres")
    assert layer.isValid(), source
    layer.renderer().setSymbol(QgsMarkerSymbol.createSimple({"color": "red", "outline_style": "no", "size": "1"}))
    return project.addMapLayer(layer)


def add_file(name, srid, *points):
    """Adds a GeoPackage with these points."""
    rows = "".join(f"{i},{x},{y}\n" for i, (x, y) in enumerate(points))
    options = ["-oo", "X_POSSIBLE_NAMES=x", "-oo", "Y_POSSIBLE_NAMES=y", "-a_srs", f"EPSG:{srid}"]
    subprocess.run(
        ["ogr2ogr", *options, f"{name}.gpkg", "CSV:/vsistdin/"], input="n,x,y\n" + rows, text=True, check=True
    )
    return project.addMapLayer(QgsVectorLayer(os.path.abspath(f"{name}.gpkg"), name, "ogr"))


def layer(name):
    return project.mapLayersByName(name)[0]


def add_frames(system, *box):
    """Gives the project its system, a view, a bookmark, and a layout with two maps and a grid."""
    extent = QgsReferencedRectangle(QgsRectangle(*box), system)
    project.setCrs(system)
    project.setEllipsoid(system.ellipsoidAcronym())
    project.viewSettings().setDefaultViewExtent(extent)
    canvas.setExtent(extent)
    add_bookmark("centre", extent)
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName("A4")
    for name in ("own system", "project's system"):
        item = QgsLayoutItemMap(layout)
        item.setId(name)
        item.attemptResize(QgsLayoutSize(150, 150))
        if name == "own system":
            item.setCrs(system)
            grid = QgsLayoutItemMapGrid("kilometres", item)
            grid.setCrs(system)
            item.grids().addGrid(grid)
        item.setExtent(extent)
        layout.addLayoutItem(item)
    project.layoutManager().addLayout(layout)


def add_bookmark(name, extent):
    bookmark = QgsBookmark()
    bookmark.setName(name)
    bookmark.setExtent(extent)
    project.bookmarkManager().addBookmark(bookmark)


def save(*places):
    for place in places:
        assert project.write(place if ":" in place else os.path.abspath(place)), project.error()
    project.clear()


def load(place):
    project.clear()
    assert project.read(place if ":" in place else os.path.abspath(place)), project.error()


def layout_map(name="own system"):
    return project.layoutManager().layoutByName("A4").itemById(name)


def frames():
    """The system and the rectangle of each frame."""
    view = project.viewSettings().defaultViewExtent()
    found = {
        "canvas": (canvas.mapSettings().destinationCrs(), canvas.mapSettings().extent()),
        "view": (view.crs(), view),
    }
    found.update({mark.name(): (mark.extent().crs(), mark.extent()) for mark in project.bookmarkManager().bookmarks()})
    found.update(
        {name: (layout_map(name).crs(), layout_map(name).extent()) for name in ("own system", "project's system")}
    )
    return found


def frame_systems():
    systems = [project.crs(), layout_map().grid().crs(), *(system for system, _ in frames().values())]
    return {system.authid() for system in systems}


def frame_boxes():
    return {name: box.toString(6) for name, (_, box) in frames().items()}


def features_in_frames(name):
    found = {}
    for frame, (system, box) in frames().items():
        request = QgsFeatureRequest().setDestinationCrs(system, project.transformContext()).setFilterRect(box)
        found[frame] = sorted(feature["id"] for feature in layer(name).getFeatures(request))
    return found


def render(layers, size):
    """The saved view as an image."""
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(project.crs())
    settings.setTransformContext(project.transformContext())
    settings.setExtent(project.viewSettings().defaultViewExtent())
    settings.setOutputSize(QSize(*size))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job.renderedImage()


def count_red_dots(image):
    pixels = itertools.product(range(image.width()), range(image.height()))
    red = {(x, y) for x, y in pixels if image.pixel(x, y) & 0x808080 == 0x800000}
    dots = 0
    while red:
        dots += 1
        dot = [red.pop()]
        for x, y in dot:
            touching = red & set(itertools.product((x - 1, x, x + 1), (y - 1, y, y + 1)))
            red -= touching
            dot.extend(touching)
    return dots


def dots_drawn(name):
    """How many points QGIS draws in the saved view, and on the page of the layout."""
    for item in ("own system", "project's system"):
        layout_map(item).setLayers([layer(name)])
    page = QgsLayoutExporter(project.layoutManager().layoutByName("A4")).renderPageToImage(0, dpi=60)
    return count_red_dots(render([layer(name)], (200, 200))), count_red_dots(page)


def gap_m(first, second):
    """How far apart the project draws the first points of two layers."""
    points = []
    for name in (first, second):
        onto_map = QgsCoordinateTransform(layer(name).crs(), project.crs(), project.transformContext())
        points.append(onto_map.transform(next(layer(name).getFeatures()).geometry().asPoint()))
    return points[0].distance(points[1])
