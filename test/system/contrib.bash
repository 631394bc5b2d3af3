# shellcheck shell=bash
# shellcheck source=test/system/lib.bash
. "$(dirname "${BASH_SOURCE[0]}")/lib.bash"

# The extensions that come with PostgreSQL, and the other parts of PostGIS.
contrib_extensions() {
    dpkg-query -L "postgresql-$(postgres_version)" | sed -n 's,.*/extension/\(.*\)\.control$,\1,p'
    printf '%s\n' postgis_topology postgis_raster postgis_sfcgal
}

# create_statements EXTENSION...
create_statements() {
    echo 'SET client_min_messages = error;'
    printf 'CREATE EXTENSION IF NOT EXISTS "%s" CASCADE;\n' "$@"
}
