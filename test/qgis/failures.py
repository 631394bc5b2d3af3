"""What cannot be updated gets a clear error, and nothing is written."""

import os
import zipfile
from pathlib import Path
from unittest import mock

from gkutm_qgis.report import UpdateError
from gkutm_qgis.store import FileStore
from gkutm_qgis.update import update_project
from lib import (
    add_layer,
    check,
    contains,
    files,
    finish,
    gkutm_qgis,
    in_database,
    new_database,
    save,
    sql,
)

new_database("""
    SELECT gkutm_load_grid('beta', pg_read_binary_file('/usr/share/proj/BETA2007.gsb'));
    CREATE TABLE trees (id int PRIMARY KEY, geom geometry(Point, 31467));
    INSERT INTO trees VALUES (1, ST_Point(3512000, 5403000));
    CREATE ROLE viewer LOGIN;
    GRANT CREATE ON SCHEMA public TO viewer""")
add_layer("trees", options="srid=31467")
save("good.qgs", "good.qgz", in_database("good"), in_database("damaged"), in_database("Bauhof %26 Gr%C3%BCn"))
sql("""UPDATE qgis_projects SET content = substr(content, 1, 500) WHERE name = 'damaged';
    GRANT SELECT, INSERT, DELETE ON qgis_projects TO viewer""")
sql("CALL gkutm_migrate_database('beta')")

xml, archive = Path("good.qgs").read_text(), Path("good.qgz").read_bytes()
Path("empty.qgz").touch()
Path("cut.qgs").write_text(xml[: len(xml) // 2])
Path("cut.qgz").write_bytes(archive[:-100])
Path("flipped.qgz").write_bytes(archive[:200] + bytes([archive[200] ^ 1]) + archive[201:])
Path("style.qgs").write_text("<qgis><renderer-v2/></qgis>")
Path("old.qgs").write_text('<qgis version="2.18.0"><projectlayers/></qgis>')
no_server = f"host='{os.environ['HOME']}/none' password='hush' dbname="
Path("down.qgs").write_text(xml.replace("dbname=", no_server))
with zipfile.ZipFile("other.qgz", "w") as other:
    other.writestr("readme.txt", "")


def stored():
    return files(), sql("SELECT name, md5(content) FROM qgis_projects ORDER BY name")


def error_of(project, **options):
    try:
        update_project(project, **options)
    except UpdateError as error:
        return str(error)
    return "no error"


before = stored()
for project, message in {
    "missing.qgz": "cannot read the file: No such file",
    "good.txt": "a project is a .qgs or .qgz file",
    "empty.qgz": "the project is damaged",
    "cut.qgs": "the project is damaged",
    "cut.qgz": "its archive cannot be read",
    "flipped.qgz": "its archive cannot be read",
    "other.qgz": "holds 0 .qgs files",
    "style.qgs": "not a QGIS project",
    "old.qgs": "before QGIS 3",
    "down.qgs": 'layer "trees": cannot connect to the database',
    "postgresql://?dbname=gis": "put it in quotes",
    in_database("missing"): "does not exist",
    in_database("damaged"): "its archive cannot be read",
    "postgresql://?dbname=missing&schema=public&project=good": "cannot read the project",
}.items():
    contains(f"refuses {project}", error_of(project), message)
contains(
    "a role that may not replace the project is refused",
    error_of(in_database("good").replace("//", "//viewer@"), grid_folder=Path()),
    "cannot write the project",
)
contains(
    "a grid folder that PROJ cannot read is refused",
    error_of("good.qgz", grid_folder=Path("a,b")),
    "because of its name",
)
contains("and one that is a file", error_of("good.qgz", grid_folder=Path("good.qgs")), "cannot write the grid")
with mock.patch("os.fsync", side_effect=[None, None, OSError(28, "No space left on device")]):
    contains("a full disk is an error", error_of("good.qgz"), "No space left")
with mock.patch.object(FileStore, "read", side_effect=[archive, b"newer"]):
    contains("so is a project that was saved meanwhile", error_of("good.qgz"), "saved the project meanwhile")
check("none of these has written anything", stored() == before, True)

Path("link.qgz").symlink_to("good.qgz")
done = gkutm_qgis("down.qgs", "postgresql://postgres:hush@?dbname=missing&schema=public&project=good", "link.qgz")
check("the command fails, with one line for each error", (done.returncode, len(done.stderr.splitlines())), (1, 2))
check("shows no password", "hush" in done.stdout + done.stderr, False)
check(
    "and goes on, through a link",
    (Path("link.qgz").is_symlink(), Path("good.qgz").read_bytes() != archive),
    (True, True),
)

update_project(in_database("Bauhof %26 Gr%C3%BCn"))
check("a name may need escapes", sql("SELECT name FROM qgis_projects WHERE name LIKE '%.bak'"), "Bauhof & Grün.1.bak")
finish()
