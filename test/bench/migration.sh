#!/usr/bin/env bash
# A migration in one transaction against a rewrite that keeps the original but converts nothing, and
# an online one by rows.
# shellcheck source=test/bench/lib.bash
. "$(dirname "$0")/lib.bash"
export PGOPTIONS='-c client_min_messages=warning'

ROWS=${ROWS:-1000000}
layer polygons "$ROWS" 10
sql 'CREATE SCHEMA source; ALTER TABLE polygons SET SCHEMA source'
indexes='ALTER TABLE t ADD PRIMARY KEY (id); CREATE INDEX ON t USING gist (geom);'
migrate="CALL gkutm_migrate('t', 'geom', 'rs_rgz_2017'"

# fresh ROWS INDEXES
fresh() {
    echo "DROP TABLE IF EXISTS t, copy; CALL gkutm_drop_originals(); CREATE TABLE t AS SELECT * FROM source.polygons LIMIT $1; $2 VACUUM (FREEZE, ANALYZE) t; CHECKPOINT"
}

# one_transaction TITLE INDEXES. A baseline keeps the original where the migration does: in a column
# for one table, and in a side table for a database.
one_transaction() {
    local setup rewrite='ALTER TABLE t ALTER geom TYPE geometry(Polygon, 6316) USING ST_SetSRID(geom, 6316)'
    setup=$(fresh "$ROWS" "$2")$'\n'
    race "${setup}DO \$\$ BEGIN ALTER TABLE t ADD copy geometry; $rewrite, ALTER copy TYPE geometry USING geom; ANALYZE t (geom); END \$\$" \
        "$setup$migrate)" \
        "${setup}DO \$\$ BEGIN CREATE TABLE copy AS TABLE t; $rewrite; ANALYZE t (geom); END \$\$" \
        "${setup}CALL gkutm_migrate_database('rs_rgz_2017', schemas => '{public}')"
    row "gkutm_migrate, $1" "$(ms "${MS[0]}")" "$(ms "${MS[1]}")" "$(ratio "${MS[1]}" "${MS[0]}")"
    row "gkutm_migrate_database, $1" "$(ms "${MS[2]}")" "$(ms "${MS[3]}")" "$(ratio "${MS[3]}" "${MS[2]}")"
}

heading "$ROWS polygons of 10 vertices" 'Rewrite that keeps the original' 'Migration' 'Ratio'
one_transaction 'primary key and GiST index' "$indexes"
one_transaction 'no index' ''

sizes=($((ROWS / 16)) $((ROWS / 8)) $((ROWS / 4)) $((ROWS / 2))) scripts=()
for rows in "${sizes[@]}"; do
    scripts+=("$(fresh "$rows" "$indexes")"$'\n'"$migrate, batch_size => 10000)")
done
race "${scripts[@]}"
heading 'Online, indexed polygons' 'Time' 'Time per row, against the smallest'
for i in "${!sizes[@]}"; do
    row "${sizes[i]}" "$(ms "${MS[i]}")" "$(ratio "${MS[i]}" "$(awk "BEGIN { print ${MS[0]} * 2 ^ $i }")")"
done
