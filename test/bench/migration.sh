#!/usr/bin/env bash
# A migration in one transaction against a rewrite that converts nothing; an online one by rows.
# shellcheck source=test/bench/lib.bash
. "$(dirname "$0")/lib.bash"
export PGOPTIONS='-c client_min_messages=warning'

ROWS=${ROWS:-1000000}
layer polygons "$ROWS" 10
indexes='ALTER TABLE t ADD PRIMARY KEY (id); CREATE INDEX ON t USING gist (geom);'
migrate="CALL gkutm_migrate('t', 'geom', 'rs_rgz_2017'"

# fresh ROWS INDEXES
fresh() {
    echo "DROP TABLE IF EXISTS t; CREATE TABLE t AS SELECT * FROM polygons LIMIT $1; $2 VACUUM (FREEZE, ANALYZE) t; CHECKPOINT"
}

# one_transaction TITLE INDEXES
one_transaction() {
    local setup rewrite='ALTER TABLE t ALTER geom TYPE geometry(Polygon, 6316) USING ST_SetSRID(geom, 6316)'
    local copy='ALTER copy TYPE geometry USING geom'
    setup=$(fresh "$ROWS" "$2")$'\n'
    race "$setup$rewrite" "$setup$migrate)" "$setup$migrate, keep_original => false)" \
        "${setup}DO \$\$ BEGIN ALTER TABLE t ADD copy geometry; $rewrite, $copy; ANALYZE t (geom); END \$\$"
    row "$1" "$(ms "${MS[0]}")" "$(ms "${MS[1]}")" "$(ratio "${MS[1]}" "${MS[0]}")" \
        "$(ratio "${MS[2]}" "${MS[0]}")" "$(ratio "${MS[1]}" "${MS[3]}")"
}

heading "$ROWS polygons of 10 vertices" 'Rewrite' 'gkutm_migrate' 'Ratio' 'With keep_original off' \
    'Against a rewrite that also copies the column and analyzes'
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
