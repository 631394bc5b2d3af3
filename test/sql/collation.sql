-- Every set is found under any collation. scripts/test runs this in an ICU database too, where
-- these names sort differently from their bytes.
\pset format unaligned
\pset tuples_only on
BEGIN;
INSERT INTO gkutm_parameter_sets (name, convention, tx, ty, tz, rx, ry, rz, scale_ppm)
SELECT name, 'coordinate_frame', 574.03, 170.17, 401.55, -4.888, 0.665, 13.247, 6.889
FROM unnest(ARRAY['Niš', 'Zemun', 'Čačak', 'KO-12', 'ko_3']) AS name;
-- As text from a column, and as a literal.
SELECT bool_and((gkutm_describe(name)).name = name) FROM gkutm_parameter_sets;
SELECT DISTINCT error_of(format('SELECT %L::gkutm_params', name)) FROM gkutm_parameter_sets;
SELECT name, passed FROM gkutm_selftest() WHERE name LIKE '%lookup';

-- The self-test notices an index that is sorted by other rules than it is searched by. A change of the
-- system's collation library has this effect. Calling the index descending has it too, and works on a
-- server that has no second collation.
UPDATE pg_index SET indoption = '1' WHERE indrelid = 'gkutm_parameter_sets'::regclass AND indisprimary;
SELECT passed, detail ~ 'does not exist' FROM gkutm_selftest() WHERE name = 'set_lookup';
ROLLBACK;
