"""A project goes through a migration and a revert, as a file and in the database."""

import os
import re
import shlex
import xml.etree.ElementTree as ET
import zipfile
from pathlib import Path

from gkutm_qgis.update import update_project
from lib import (
    add_bookmark,
    add_file,
    add_frames,
    add_layer,
    at_most,
    check,
    contains,
    crs,
    dots_drawn,
    features_in_frames,
    files,
    finish,
    frame_boxes,
    frame_systems,
    frames,
    gap_m,
    gkutm_qgis,
    in_database,
    layer,
    layout_map,
    load,
    new_database,
    project,
    save,
    sql,
)
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsEditorWidgetSetup,
    QgsReferencedRectangle,
)

# The frames show 36 of the 100 wells.
new_database("""
    CREATE TABLE wells (id int PRIMARY KEY, note text, geom geometry(Point, 6316));
    INSERT INTO wells SELECT i, '', ST_Point(7455000 + i % 10 * 50, 4961000 + i / 10 * 50, 6316)
    FROM generate_series(0, 99) AS i""")
wells = add_layer("wells", options="srid=6316 type=Point")
wells.setEditorWidgetSetup(1, QgsEditorWidgetSetup("ValueMap", {"map": {"чесма <&>": "a\r\nb"}}))
wells.setMapTipTemplate("  two\r\nlines ")
add_file("survey", 6316, (7455000, 4961000))
add_frames(crs(6316), 7455075, 4961075, 7455375, 4961375)
project.writeEntry("some_plugin", "setting", "kept")
Path(project.createAttachedFile("logo.svg")).write_text("<svg/>")
users_choice = "+proj=pipeline +step +proj=affine +xoff=7000000"
context = QgsCoordinateTransformContext()
context.addCoordinateOperation(crs(32634), crs(6316), users_choice)
project.setTransformContext(context)
places = {"file": "town.qgz", "plain file": "town.qgs", "database": in_database("town")}
save(*places.values())
os.chmod("town.qgz", 0o640)

load("town.qgz")
features, boxes, scale = features_in_frames("wells"), frame_boxes(), layout_map().scale()
check("before the migration QGIS draws the wells", dots_drawn("wells"), (36, 36))
project.clear()
contains(
    "before a migration there is nothing to do", update_project("town.qgz").outcome, "no layer is on a migrated table"
)

advice = sql(
    "SELECT detail FROM gkutm_plan_database('rs_rgz_2017') WHERE item = 'QGIS project town' AND action = 'warn'"
)
sql("CALL gkutm_migrate_database('rs_rgz_2017')")
load("town.qgz")
check("after it QGIS draws none", dots_drawn("wells"), (0, 0))
project.clear()


def stored():
    return files(), sql("SELECT name, md5(content), metadata FROM qgis_projects ORDER BY name")


before = stored()
trial = gkutm_qgis("--dry-run", *places.values())
check(
    "a dry run names the layer of each project",
    trial.stdout.count('would change layer "wells": EPSG:6316 to EPSG:32634'),
    3,
)
check("and writes nothing", stored() == before, True)

command, advised_uri = shlex.split(advice.partition("run: ")[2])
check("the plan has named the project in the database, with the command", command, "gkutm-qgis")
done = gkutm_qgis("town.qgz", "town.qgs", advised_uri)
check("the update succeeds without a word on stderr", (done.returncode, done.stderr), (0, ""))
check("and without a warning", "WARNING" in done.stdout, False)
for where, place in places.items():
    load(place)
    check(f"{where}: QGIS draws the wells in the view and in the layout", dots_drawn("wells"), (36, 36))
    check(f"{where}: each frame has the same features", features_in_frames("wells"), features)
    check(f"{where}: all frames are in UTM", frame_systems(), {"EPSG:32634"})
    at_most(f"{where}: metres between the Gauss-Krueger file and the table", gap_m("survey", "wells"), 0.001)
at_most("the layout keeps its scale", abs(layout_map().scale() / scale - 1), 1e-9)
check("lengths are measured on the new ellipsoid", project.ellipsoid(), "EPSG:7030")
check("the text of a map tip is as it was", layer("wells").mapTipTemplate(), "  two\r\nlines ")
project.setTransformContext(QgsCoordinateTransformContext())
check("with QGIS's own choice the file would be off", gap_m("survey", "wells") > 0.3, True)
project.clear()


def all_else(path):
    """The XML without the systems, the rectangles and the sources."""
    root = ET.parse(path).getroot()
    for parent in root.iter():
        for element in list(parent):
            if element.tag in (
                "spatialrefsys",
                "extent",
                "Extent",
                "datasource",
                "transformContext",
                "gkutm",
                "Ellipsoid",
            ):
                parent.remove(element)
        for name in ("source", "extent", "xmin", "ymin", "xmax", "ymax"):
            parent.attrib.pop(name, None)
    return ET.canonicalize(ET.tostring(root), strip_text=True)


def attachments(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist() if not name.endswith(".qgs")}


check("styles, forms and all else are as they were", all_else("town.qgs"), all_else("town.qgs.1.bak"))
check("no source names the old SRID", re.findall("srid=6316", Path("town.qgs").read_text()), [])
check("the attachment is kept", b"<svg/>" in attachments("town.qgz").values(), True)
check("the former file is kept", Path("town.qgz.1.bak").read_bytes(), before[0][Path("town.qgz")])
check("both have its mode", {os.stat(name).st_mode & 0o777 for name in ("town.qgz", "town.qgz.1.bak")}, {0o640})
contains(
    "the former project in the database is kept",
    before[1],
    sql("SELECT md5(content) FROM qgis_projects WHERE name = 'town.1.bak'") or "none",
)

updated = stored()
check("a second run has nothing to do", gkutm_qgis(*places.values()).stdout.count("Nothing to change."), 3)
check("and writes nothing", stored() == updated, True)

# The user goes on working with one of them.
load("town.qgz")
add_bookmark("later", QgsReferencedRectangle(frames()["own system"][1], crs(32634)))
save("town.qgz")
check("nor after QGIS has saved the project", update_project("town.qgz").changes, [])

sql("CALL gkutm_revert_database()")
for where, place in places.items():
    update_project(place)
    load(place)
    check(f"{where}: after a revert all frames are in Gauss-Krueger", frame_systems(), {"EPSG:6316"})
    check(f"{where}: with their former rectangles", {name: frame_boxes()[name] for name in boxes}, boxes)
    check(
        f"{where}: and the user's transformation",
        list(project.transformContext().coordinateOperations().values()),
        [users_choice],
    )
    check(f"{where}: a second run has nothing to do", update_project(place).changes, [])
load("town.qgz")
check("QGIS draws the wells again", (dots_drawn("wells"), project.ellipsoid()), ((36, 36), "EPSG:7004"))
check("a later bookmark has come along", features_in_frames("wells")["later"], features["view"])
check("the first copy is not overwritten", Path("town.qgz.1.bak").read_bytes(), before[0][Path("town.qgz")])
project.clear()

# The project misses a revert, and is updated only after the next migration.
sql("CALL gkutm_migrate_database('rs_rgz_2017')")
update_project("town.qgs")
sql("CALL gkutm_revert_database()")
sql("CALL gkutm_migrate_database('rs_epsg_9495', 25834)")
update_project("town.qgs")
load("town.qgs")
check("a project follows to another target", (frame_systems(), features_in_frames("wells")), ({"EPSG:25834"}, features))
at_most("and gets the other set", gap_m("survey", "wells"), 0.001)
project.clear()

# A grid, and a change of zone.
new_database("""
    SELECT gkutm_load_grid('beta', pg_read_binary_file('/usr/share/proj/BETA2007.gsb'));
    CREATE TABLE trees (id int PRIMARY KEY, geom geometry(Point, 31468));
    INSERT INTO trees VALUES (1, ST_Point(4468000, 5333000, 31468))""")
zone_3 = sql("SELECT ST_X(g), ST_Y(g) FROM trees, ST_Transform(geom, 31467) AS g").split("|")
for name, srid, box in (("munich", 31468, (4467500, 5332500, 4468500, 5333500)), ("web", 3857, (1e6, 6e6, 2e6, 7e6))):
    add_layer("trees", options="srid=31468")
    add_file(f"{name}_4", 31468, (4468000, 5333000))
    add_file(f"{name}_3", 31467, zone_3)
    add_frames(crs(srid), *box)
    save(f"{name}.qgz", in_database(name))
sql("CALL gkutm_migrate_database('beta', 25832)")

before = files()
contains("a dry run names the grid", update_project("munich.qgz", dry_run=True).changes[-1], "grid: exported to")
check("and does not export it", files() == before, True)
report = update_project("munich.qgz")
[grid] = Path().glob("beta-*.gsb")
load("munich.qgz")
operation = project.transformContext().calculateCoordinateOperation(crs(31468), crs(25832))
contains("the transformation reads the grid beside the project", operation, str(grid.absolute()))
at_most("grid: metres between the file and the table", gap_m("munich_4", "trees"), 0.001)
at_most("grid: and a file in another zone", gap_m("munich_3", "trees"), 0.001)
# Zone 4 has its meridian 3 degrees east of that of UTM zone 32: 3 * sin(48.1 degrees) = 2.23.
contains("a layout that turns gets a warning", report.warnings[0], "add 2.23 degrees to its map rotation")
grid.unlink()
check("a lost grid is exported again", (len(update_project("munich.qgz").changes), grid.exists()), (1, True))

update_project("web.qgz")
load("web.qgz")
check("a project in a third system stays in it", frame_systems(), {"EPSG:3857"})
at_most("and there too the file lies on the table", gap_m("web_4", "trees"), 0.001)

contains(
    "a project in the database is told to share its grid",
    update_project(in_database("web")).warnings[0],
    "Only this computer",
)
gkutm_qgis("--grid-folder", "shared grids", in_database("munich"))
load(in_database("munich"))
at_most("grid, from the database: metres between the file and the table", gap_m("munich_4", "trees"), 0.001)
check("the grid is in the folder that was named", len(list(Path("shared grids").glob("*.gsb"))), 1)
check("which the project remembers", update_project(in_database("munich")).changes, [])
project.clear()

new_database(Path(__file__).parents[1].joinpath("data/triangulation.sql").read_text().replace(" \\gset", ";"))
sql("""SELECT gkutm_load_grid('triangles', convert_to(triangulation_file(3912, 3794)::text, 'UTF8'));
    CREATE TABLE marks AS SELECT 1 AS id, ST_Point(460000, 100000, 3912)::geometry(Point, 3912) AS geom""")
add_layer("marks", options="srid=3912")
add_file("survey", 3912, (460000, 100000))
add_frames(crs(3912), 459000, 99000, 461000, 101000)
save("ljubljana.qgz")
sql("CALL gkutm_migrate('marks', 'geom', 'triangles', 3794)")
update_project("ljubljana.qgz")
load("ljubljana.qgz")
at_most("triangulation: metres between the file and the table", gap_m("survey", "marks"), 0.001)
finish()
