#!/usr/bin/env bash
# gkutm-qgis and its plugin, on projects that QGIS writes, reads and draws.
# shellcheck source=test/system/qgis.bash
. "$(dirname "$0")/qgis.bash"

for part in update layers failures; do
    with_qgis "$ROOT/test/qgis/$part.py" | relay_checks
done
plugin=$(make -s --no-print-directory -C "$ROOT" qgis-plugin)
with_qgis "$ROOT/test/qgis/plugin.py" "$ROOT/$plugin" | relay_checks
