#!/usr/bin/env bash
# gkutm installs in one schema with each single contrib extension, in either order.
# shellcheck source=test/system/contrib.bash
. "$(dirname "$0")/../system/contrib.bash"
cluster_start contrib
sql 'CREATE EXTENSION postgis'

# installs EXTENSION...: prints t if gkutm then passes its self-test, and leaves nothing behind.
installs() {
    sql 2>&1 <<<"BEGIN; $(create_statements "$@") SELECT bool_and(passed) FROM gkutm_selftest(); ROLLBACK;"
}

for extension in $(contrib_extensions); do
    is "$extension, and then gkutm" "$(installs "$extension" gkutm)" t
    is "gkutm, and then $extension" "$(installs gkutm "$extension")" t
done
