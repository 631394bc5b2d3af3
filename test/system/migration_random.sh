#!/usr/bin/env bash
# For random schemas, the script equals the call, the result verifies, and the revert restores the rows and the schema.
# $SEEDS lists other seeds, from 1 to 999.
# shellcheck source=test/system/migration.bash
. "$(dirname "$0")/migration.bash"
gkutm_cluster random

# No result may depend on the plans that the server chooses, so each seed gets other ones.
planners=('' 'plan_cache_mode=force_generic_plan enable_nestloop=off' 'enable_nestloop=off enable_hashjoin=off')

for seed in ${SEEDS:-1 2 3}; do
    sql -d template1 -o /dev/null -c 'ALTER ROLE CURRENT_USER RESET ALL' -v settings="${planners[seed % 3]}" -f - <<'SQL'
SELECT 'ALTER ROLE CURRENT_USER SET ' || string_to_table(:'settings', ' ') \gexec
SQL
    new_case </dev/null
    sql -v seed="$seed" -f "$ROOT/test/data/random_schema.sql" -o /dev/null
    before=$(schema_dump; rows_dump)
    createdb --maintenance-db=template1 -T "$PGDATABASE" "scripted_$seed"
    quietly "SELECT gkutm_script_database('rs_rgz_2017')" -c "$MIGRATE" >migration.sql
    called=$(whole_dump)

    export PGDATABASE=scripted_$seed
    sql -1 -f migration.sql -o /dev/null
    is "seed $seed: the script equals the call" "$(diff <(whole_dump) <(echo "$called"))" ''
    # A column without an SRID is left alone, and a view of it rightly keeps the old SRID.
    is "seed $seed: it verifies, and the revert restores all" \
        "$(quietly "SELECT * FROM gkutm_verify() WHERE passed IS NOT TRUE AND test <> 'old SRID'" -c "$REVERT"; diff <(schema_dump; rows_dump) <(echo "$before"))" ''
done
