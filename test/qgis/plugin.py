"""QGIS loads the zip file that is named as the argument, and runs its algorithm."""

import os
import sys
import zipfile

import qgis.utils
from lib import (
    add_frames,
    add_layer,
    application,
    check,
    contains,
    crs,
    features_in_frames,
    files,
    finish,
    in_database,
    load,
    new_database,
    project,
    save,
    sql,
)
from qgis.core import QgsProcessingContext, QgsProcessingFeedback

plugins = os.path.join(os.environ["HOME"], "plugins")
with zipfile.ZipFile(sys.argv[1]) as archive:
    archive.extractall(plugins)
sys.path.insert(0, plugins)
qgis.utils.plugin_paths = [plugins]
qgis.utils.updateAvailablePlugins()
check("QGIS finds the plugin", qgis.utils.available_plugins, ["gkutm_qgis"])
check(
    "it has gkutm's version",
    qgis.utils.pluginMetadata("gkutm_qgis", "version"),
    sql("SELECT extversion FROM pg_extension WHERE extname = 'gkutm'"),
)
check("QGIS loads and starts it", qgis.utils.loadPlugin("gkutm_qgis") and qgis.utils.startPlugin("gkutm_qgis"), True)
contains("from the zip file", sys.modules["gkutm_qgis"].__file__, plugins)


def run(**parameters):
    algorithm = application.processingRegistry().createAlgorithmById("gkutm:updateproject")
    context, feedback = QgsProcessingContext(), QgsProcessingFeedback()
    context.setProject(project)
    assert algorithm.checkParameterValues(parameters, context)[0]
    results, succeeded = algorithm.run(parameters, context, feedback)
    return results if succeeded else None, feedback.textLog()


new_database("""
    CREATE TABLE wells (id int PRIMARY KEY, geom geometry(Point, 6316));
    INSERT INTO wells VALUES (1, ST_Point(7455000, 4961000))""")
add_layer("wells", options="srid=6316")
add_frames(crs(6316), 7454950, 4960950, 7455050, 4961050)
save("town.qgz", in_database("town"))
sql("CALL gkutm_migrate_database('rs_rgz_2017')")

before = files()
contains("a dry run says what would change", run(PROJECT="town.qgz", DRY_RUN=True)[1], 'Would change layer "wells"')
check("and writes nothing", files() == before, True)
# The layer, the project, the canvas, the view, the bookmark, two maps, a grid and the transformation.
check("the algorithm updates a file", run(PROJECT="town.qgz")[0], {"CHANGES": 9, "WARNINGS": 0})
load("town.qgz")
check("which then shows the well", features_in_frames("wells")["view"], [1])

load(in_database("town"))
contains("it updates the open project, and says how to load that", run()[1], "Project > Revert")
load(in_database("town"))
check("which then shows the well", features_in_frames("wells")["view"], [1])

project.clear()
results, log = run(PROJECT="missing.qgz")
check("an error fails the algorithm", results, None)
contains("and is in its log", log, "missing.qgz: cannot read the file")
contains("it needs a project", run()[1], "Choose a project")
qgis.utils.unloadPlugin("gkutm_qgis")
check("the plugin unloads", application.processingRegistry().providerById("gkutm"), None)
finish()
