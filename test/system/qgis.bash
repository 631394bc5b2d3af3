# shellcheck shell=bash
# What the tests with QGIS begin with. Their checks are in test/qgis, because QGIS is driven in Python.
# shellcheck source=test/system/lib.bash
. "$(dirname "${BASH_SOURCE[0]}")/lib.bash"
need_packages python3-qgis proj-data gdal-bin
gkutm_cluster qgis
mkdir -m 700 "$SCRATCH/home"

# with_qgis SCRIPT [ARGUMENT...]: QGIS gets no screen, and a profile that is not the caller's.
with_qgis() {
    env -u XDG_DATA_HOME -u XDG_CONFIG_HOME -u XDG_CACHE_HOME -u QGIS_CUSTOM_CONFIG_PATH \
        HOME="$SCRATCH/home" XDG_RUNTIME_DIR="$SCRATCH/home" QT_QPA_PLATFORM=offscreen \
        PYTHONPATH="$ROOT/src/qgis:$ROOT/test/qgis" /usr/bin/python3 -B "$@"
}
