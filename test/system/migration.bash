# shellcheck shell=bash
# What the tests of single cases of a migration share: each case gets a database of its own.
# shellcheck source=test/system/lib.bash
. "$(dirname "${BASH_SOURCE[0]}")/lib.bash"

# A well in Belgrade, and where PROJ puts it with the values of rs_rgz_2017.
WELL='ST_Point(7454996.095, 4961684.650, 6316)'
# shellcheck disable=SC2034 # the tests use it
WELL_IN_UTM='SRID=32634;POINT(454578.02 4960703.73)'

# new_case: switches to a new database with the table wells, and runs standard input in it.
new_case() {
    CASE=$((${CASE:-0} + 1))
    createdb --maintenance-db=template1 --strategy=file_copy -T postgres "case_$CASE"
    export PGDATABASE=case_$CASE PGOPTIONS='-c client_min_messages=warning'
    sql "CREATE TABLE wells (id serial PRIMARY KEY, geom geometry(Point, 6316)); INSERT INTO wells (geom) VALUES ($WELL)"
    sql -o /dev/null
}

# said STATEMENT...: all that the server answers, errors and warnings included.
said() {
    sql "$@" 2>&1 || true
}

# quietly STATEMENT: runs a statement whose warnings another check covers.
quietly() {
    PGOPTIONS='-c client_min_messages=error' sql "$@"
}

# plan CONDITION [ARGUMENTS]: lines of the plan for wells.geom, as action|item|detail.
plan() {
    sql "SELECT action, item, detail FROM gkutm_plan('wells', 'geom', 'rs_rgz_2017' ${2:+, $2}) WHERE $1"
}

schema_dump() {
    pg_dump -s | grep -vE '^(--|\\|$)'
}

whole_dump() {
    schema_dump
    rows_dump
    record_dump
}

# dump_and_restore: goes on in a copy of the database that has been through pg_dump.
dump_and_restore() {
    createdb -T template0 "${PGDATABASE}_copy"
    pg_dump -Fc | pg_restore --exit-on-error -d "${PGDATABASE}_copy"
    export PGDATABASE=${PGDATABASE}_copy
}

# shellcheck disable=SC2034 # the tests use them
MIGRATE="CALL gkutm_migrate_database('rs_rgz_2017')" REVERT='CALL gkutm_revert_database()'

# findings CONDITION COLUMNS [ARGUMENTS]: some columns of some lines of the plan for the database.
findings() {
    sql "SELECT $2 FROM gkutm_plan_database(${3:-"'rs_rgz_2017'"}) WHERE $1"
}

# The rows of users' tables, in no particular order.
rows_dump() {
    pg_dump -a -T '*.gkutm_*' -N gkutm_originals 2>/dev/null | grep -vE '^(--|\\|$)' | LC_ALL=C sort
}

# The record, without what must differ between two runs.
record_dump() {
    sql "SELECT to_jsonb(m) - '{id, started_at, finished_at, carried}'::text[] FROM gkutm_migrations AS m ORDER BY table_name, columns"
}
