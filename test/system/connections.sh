#!/usr/bin/env bash
# What other connections see of a changed set, the bound on memory, and equal bits.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"
gkutm_cluster connections
# The sets here are made up, and would be warned of.
export PGOPTIONS='-c client_min_messages=error'

sql "INSERT INTO gkutm_parameter_sets (name, convention, tx, ty, tz, rx, ry, rz, scale_ppm)
    VALUES ('mine', 'position_vector', 1, 0, 0, 0, 0, 0, 0)"

is 'the next statement sees a committed change, prepared or not' "$(sql <<'SQL' | xargs
CREATE FUNCTION pg_temp.compiled() RETURNS float8 LANGUAGE plpgsql AS
    $$BEGIN RETURN (helmert_apply(0, 0, 0, 'mine')).x; END$$;
PREPARE prepared AS SELECT (helmert_apply(0, 0, 0, 'mine')).x, (helmert_apply(0, 0, 0, 'mine'::text)).x, pg_temp.compiled();
EXECUTE prepared;
\! psql -Xqc "UPDATE gkutm_parameter_sets SET tx = 2 WHERE name = 'mine'"
EXECUTE prepared;
\! psql -Xqc "BEGIN; UPDATE gkutm_parameter_sets SET tx = 9 WHERE name = 'mine'; ROLLBACK"
EXECUTE prepared;
BEGIN;
EXECUTE prepared;
\! psql -Xqc "UPDATE gkutm_parameter_sets SET tx = 3 WHERE name = 'mine'"
COMMIT;
EXECUTE prepared;
SQL
)" '1|1|1 2|2|2 2|2|2 2|2|2 3|3|3'

is 'a join by name sees the sets as its snapshot does' "$(sql <<'SQL' | xargs
BEGIN ISOLATION LEVEL REPEATABLE READ;
SELECT 0;
\! psql -Xqc "UPDATE gkutm_parameter_sets SET tx = 4 WHERE name = 'mine'"
SELECT tx, (helmert_apply(0, 0, 0, name)).x FROM gkutm_parameter_sets WHERE name = 'mine';
COMMIT;
SELECT tx, (helmert_apply(0, 0, 0, name)).x FROM gkutm_parameter_sets WHERE name = 'mine';
SQL
)" '0 3|3 4|4'

# 20 000 sets fill the largest cache more than once.
at_most 'megabytes of cache after 20 000 sets' "$(sql "
    INSERT INTO gkutm_parameter_sets (name, convention, tx, ty, tz, rx, ry, rz, scale_ppm, source)
        SELECT 'set ' || i, 'position_vector', i / 1000.0, 0, 0, 0, 0, 0, 0, repeat('x', 300)
        FROM generate_series(1, 20000) AS i" -c "
    SELECT count(gk_to_utm(7454996, 4961684, NULL, name)) FROM gkutm_parameter_sets WHERE name LIKE 'set %'" -c "
    SELECT sum(total_bytes) / 1048576 FROM pg_backend_memory_contexts WHERE name LIKE 'gkutm %'" | tail -n 1)" 32

# The C library picks its routines by CPU. Stored results must not depend on them.
digest="SELECT md5(string_agg(concat(gk_to_utm(7400000 + i * 97.1, 4700000 + i * 173.3, h),
        wgs84_to_gk(19 + i / 501.0, 42 + i / 499.0, h)), '' ORDER BY i, h))
    FROM generate_series(1, 2000) AS i, unnest(ARRAY[NULL, 100, 9000]) AS h"
usual=$(sql "$digest")
GLIBC_TUNABLES=glibc.cpu.hwcaps=-AVX2,-FMA,-FMA4,-AVX512F cluster_ctl connections restart
is 'the same bits without the C library'\''s FMA routines' "$(sql "$digest")" "$usual"
