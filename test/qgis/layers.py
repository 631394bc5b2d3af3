"""Each kind of layer is updated, left alone, or named in a warning."""

import os

from gkutm_qgis.update import update_project
from lib import (
    add_file,
    add_frames,
    add_layer,
    at_most,
    check,
    contains,
    crs,
    features_in_frames,
    finish,
    frame_boxes,
    frame_systems,
    gap_m,
    layer,
    load,
    new_database,
    project,
    save,
    sql,
)
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsPalLayerSettings,
    QgsProperty,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)

new_database("""
    CREATE TABLE trees (id int PRIMARY KEY, label_x float8, geom geometry(Point, 31467));
    INSERT INTO trees VALUES (1, 0, ST_Point(3512000, 5403000, 31467));
    CREATE VIEW typed AS SELECT * FROM trees;
    CREATE VIEW untyped AS SELECT id, ST_Centroid(geom) AS geom FROM typed;
    CREATE MATERIALIZED VIEW stored AS SELECT * FROM typed;
    CREATE TABLE "it's odd č" AS TABLE trees;
    CREATE TABLE parted (LIKE trees) PARTITION BY LIST (id);
    CREATE TABLE part PARTITION OF parted DEFAULT;
    INSERT INTO parted TABLE trees;
    CREATE TABLE gps AS SELECT id, ST_Transform(geom, 25832)::geometry(Point, 25832) AS geom FROM trees;
    CREATE VIEW gps_near_trees AS SELECT gps.* FROM gps JOIN trees USING (id);
    CREATE TABLE zones (id int PRIMARY KEY, geom geometry);
    INSERT INTO zones VALUES (1, ST_Point(3512000, 5403000, 31467)), (2, ST_Point(3512000, 5403009, 31467)),
        (3, ST_Point(4468000, 5333000, 31468));
    CREATE SCHEMA later;
    CREATE TABLE later.trees AS TABLE trees""")
gk = "srid=31467 type=Point"
for name in ("trees", "typed", "untyped", "stored", "part"):
    add_layer(name, options=gk)
add_layer("odd", '"public"."it\'s odd č"', gk)
add_layer("no srid", '"public"."trees"')
add_layer("zones", options="srid=31468 type=Point")
add_layer("plain filter", '"public"."trees"', gk, "id < 3512000")
add_layer("spatial filter", '"public"."trees"', gk, "ST_X(geom) > 3511000")
add_layer("not migrated", '"later"."trees"', gk)
add_layer("gps", options="srid=25832 type=Point")
add_layer("gps_near_trees", options="srid=25832 type=Point")
add_layer("query", '"(SELECT * FROM trees)"', gk)
add_file("scan", 31467, (3512000, 5403000)).setCrs(QgsCoordinateReferenceSystem())
custom = QgsCoordinateReferenceSystem.fromProj("+proj=tmerc +lon_0=9.5 +x_0=3500000 +ellps=bessel")
add_file("custom", 31467, (3512000, 5403000)).setCrs(custom)
add_file("sister datum", 5666, (3512000, 5403000))
project.addMapLayer(QgsVectorLayer("?query=SELECT * FROM trees&geometry=geometry:1:31467", "virtual", "virtual"))
labels = QgsPalLayerSettings()
labels.dataDefinedProperties().setProperty(QgsPalLayerSettings.PositionX, QgsProperty.fromField("label_x"))
labels.dataDefinedProperties().setProperty(QgsPalLayerSettings.Show, QgsProperty.fromExpression("$x > 3511000"))
layer("typed").setLabeling(QgsVectorLayerSimpleLabeling(labels))
add_frames(crs(31467), 3511900, 5402900, 3512100, 5403100)


def all_sources():
    return {found.name(): found.source() for found in project.mapLayers().values() if found.name() != "virtual"}


sources = all_sources()
save("all.qgz")

add_layer("trees", options=gk)
add_frames(crs(25832), 511800, 5401100, 512000, 5401400)
save("utm.qgz")

sql("CALL gkutm_migrate_database('de_epsg_1776', 25832, '{public}')")
report = update_project("all.qgz")
load("all.qgz")
for name in ("trees", "typed", "untyped", "stored", "part", "odd", "no srid", "plain filter"):
    check(
        f"layer {name} is in UTM and in the view",
        (layer(name).crs(), features_in_frames(name)["view"]),
        (crs(25832), [1]),
    )
for name in ("not migrated", "gps", "gps_near_trees"):
    check(f"layer {name} is left alone", layer(name).source(), sources[name])
at_most("a table that was not migrated lies on its migrated copy", gap_m("not migrated", "trees"), 0.001)
project.clear()

expected = {
    '"zones"': "several SRIDs",
    '"spatial filter"': "ST_X(geom) > 3511000",
    '"query"': "It is a query, and still expects SRID 31467",
    '"custom"': "It has a custom system",
    '"sister datum"': "It has EPSG:5666",
    '"virtual"': "It is not a PostgreSQL layer",
    '"scan"': "It has no system",
    '"typed": An expression': "$x > 3511000",
    '"typed": Its labels': 'column "label_x"',
}
for subject, text in expected.items():
    contains(f"warns of layer {subject}", "".join(line for line in report.warnings if subject in line), text)
check("and of nothing else", [line for line in report.warnings if not any(subject in line for subject in expected)], [])
again = update_project("all.qgz")
check(
    "a second run changes nothing, and still names the filter",
    (again.changes, "ST_X" in "".join(again.warnings)),
    ([], True),
)

update_project("utm.qgz")
add_layer("trees", options="srid=25832 type=Point")
add_frames(crs(25832), 511800, 5401100, 512000, 5401400)
save("new.qgz")

sql("CALL gkutm_revert_database()")
for name in ("all.qgz", "utm.qgz", "new.qgz"):
    update_project(name)
load("all.qgz")
check(
    "after a revert each layer has its former source",
    all_sources(),
    sources,
)
load("utm.qgz")
check(
    "a project that was in UTM all along stays so",
    (frame_systems(), layer("trees").crs()),
    ({"EPSG:25832"}, crs(31467)),
)
load("new.qgz")
check(
    "one that was made after the migration goes back",
    (frame_systems(), features_in_frames("trees")["view"]),
    ({"EPSG:31467"}, [1]),
)
project.clear()

# Migrations that differ or have not finished, and more things that stay behind.
new_database("""
    CREATE TABLE a (id int PRIMARY KEY, x float8, y float8, geom geometry(Point, 31467));
    INSERT INTO a VALUES (1, 3512000, 5403000, ST_Point(3512000, 5403000));
    CREATE TABLE b AS TABLE a;
    CREATE TABLE other_set AS TABLE a;
    CREATE TABLE unfinished AS TABLE a;
    CREATE TABLE dropped AS TABLE a""")
for name in ("a", "b", "other_set", "unfinished", "dropped"):
    add_layer(name, options=gk)
for name, field in (("a", "x"), ("b", "auxiliary_storage_labeling_positionx")):
    labels = QgsPalLayerSettings()
    labels.dataDefinedProperties().setProperty(QgsPalLayerSettings.PositionX, QgsProperty.fromField(field))
    layer(name).setLabeling(QgsVectorLayerSimpleLabeling(labels))
add_file("survey", 31467, (3512000, 5403000))
add_frames(crs(31467), 3511900, 5402900, 3512100, 5403100)
project.layerTreeRoot().addGroup("base map").addLayer(layer("a"))
save("base.qgs")
project.layerTreeRoot().addChildNode(project.createEmbeddedGroup("base map", os.path.abspath("base.qgs"), []))
save("embedding.qgs")
for statement in (
    "CALL gkutm_migrate('a', 'geom', 'de_epsg_1776')",
    "CALL gkutm_migrate_columns('a', 'x', 'y', 'de_epsg_1776')",
    "CALL gkutm_migrate('b', 'geom', 'de_epsg_1776')",
    "CALL gkutm_migrate('other_set', 'geom', 'epsg_1777', 25832)",
    "CALL gkutm_migrate('unfinished', 'geom', 'de_epsg_1776')",
    "CALL gkutm_revert('unfinished', 'geom')",
    "UPDATE gkutm_migrations SET state = 'running' WHERE state = 'reverted'",
    "DROP TABLE dropped",
):
    sql(statement)
check(
    "each gets its warning, and labels in migrated columns get none",
    sorted(line.partition(". ")[0].partition(", ")[0] for line in update_project("base.qgs").warnings),
    [
        'layer "b": Labels that were moved by hand keep their old coordinates',
        'layer "dropped": The database does not have its table or its column.',
        'layer "other_set": It was migrated with set epsg_1777',
        'layer "unfinished": The migration of its table has not finished',
    ],
)
contains(
    "so does an embedded group", "".join(update_project("embedding.qgs").warnings), "base.qgs: Layers are embedded"
)
load("base.qgs")
at_most("the project has the set of most layers", gap_m("survey", "a"), 0.001)
project.clear()

# Systems that have no EPSG code.
new_database("""
    INSERT INTO spatial_ref_sys (srid, proj4text) VALUES (900007,
        '+proj=tmerc +lon_0=21 +k=0.9999 +x_0=7500000 +ellps=bessel +towgs84=574,170,402,4.9,-0.7,-13.2,6.9 +units=m');
    CREATE TABLE private (id int PRIMARY KEY, geom geometry(Point, 900007));
    INSERT INTO private VALUES (1, ST_Point(7455000, 4961000));
    CREATE TABLE bare (id int PRIMARY KEY, geom geometry(Point));
    INSERT INTO bare VALUES (1, ST_Point(7455000, 4961000));
    CREATE TABLE short (LIKE bare);
    INSERT INTO short VALUES (1, ST_Point(455000, 4961000))""")
boxes = {}
for name, srid, easting in (("private", 900007, 7455000), ("bare", 0, 7455000), ("short", 0, 455000)):
    add_frames(add_layer(name, options=f"srid={srid} type=Point").crs(), easting - 50, 4960950, easting + 50, 4961050)
    save(f"{name}.qgz")
    load(f"{name}.qgz")
    boxes[name] = frame_boxes()
    project.clear()
    sql(f"CALL gkutm_migrate('{name}', 'geom', 'rs_rgz_2017', gk_zone => 7)")
for name, former_boxes in boxes.items():
    update_project(f"{name}.qgz")
    load(f"{name}.qgz")
    check(
        f"SRID {name}: the frames are in UTM",
        (project.crs(), set(map(tuple, features_in_frames(name).values()))),
        (crs(32634), {(1,)}),
    )
    project.clear()
    check(f"SRID {name}: a second run has nothing to do", update_project(f"{name}.qgz").changes, [])
    sql(f"CALL gkutm_revert('{name}', 'geom')")
    update_project(f"{name}.qgz")
    load(f"{name}.qgz")
    check(f"SRID {name}: and they go back", (frame_boxes(), features_in_frames(name)["view"]), (former_boxes, [1]))
    project.clear()

# The source and the target are systems of the user's own, and one layer does not state its SRID.
new_database("""
    INSERT INTO spatial_ref_sys (srid, proj4text) VALUES
        (900070, '+proj=tmerc +lon_0=9 +x_0=500000 +y_0=-5000000 +ellps=bessel +units=m'),
        (900071, '+proj=tmerc +lon_0=9.5 +x_0=200000 +ellps=GRS80 +towgs84=0,0,0 +units=m');
    CREATE TABLE own (id int PRIMARY KEY, geom geometry(Point, 900070));
    INSERT INTO own VALUES (1, ST_Point(513000, 404000))""")
own_system = add_layer("own", options="srid=900070").crs()
add_layer("no srid", '"public"."own"')
add_file("survey", 31467, (513000, 404000)).setCrs(own_system)
add_frames(own_system, 512950, 403950, 513050, 404050)
save("own.qgz")
sql("CALL gkutm_migrate('own', 'geom', 'de_epsg_1776', 900071)")
update_project("own.qgz")
check("own systems: a second run has nothing to do", update_project("own.qgz").changes, [])
load("own.qgz")
contains("own systems: the project has the new one", project.crs().toProj(), "+lon_0=9.5")
check("own systems: the frames show the row", set(map(tuple, features_in_frames("no srid").values())), {(1,)})
at_most("own systems: metres between the file and the table", gap_m("survey", "own"), 0.001)
sql("CALL gkutm_revert('own', 'geom')")
update_project("own.qgz")
load("own.qgz")
check(
    "own systems: it goes back",
    ("+y_0=-5000000" in project.crs().toProj(), features_in_frames("no srid")["view"]),
    (True, [1]),
)
finish()
