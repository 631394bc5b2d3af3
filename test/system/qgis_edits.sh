#!/usr/bin/env bash
# QGIS edits views of gkutm_create_view.
# shellcheck source=test/system/qgis.bash
. "$(dirname "$0")/qgis.bash"

with_qgis "$ROOT/test/qgis/edits.py" | relay_checks
