#!/usr/bin/env bash
# mypy on gkutm-qgis.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/../system/lib.bash"
need_packages mypy
cd "$ROOT/src/qgis"

# QGIS's own type stubs are incomplete, so its classes count as Any whether it is installed or not.
# Python 3.9 is what QGIS 3.22 brings along on Windows.
is mypy "$(/usr/bin/mypy --strict --python-version 3.9 --no-site-packages --ignore-missing-imports \
    --no-error-summary --cache-dir="$SCRATCH/mypy" gkutm_qgis 2>&1)" ''
