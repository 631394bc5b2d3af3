-- What programs and stored data rely on. A line of the expected output that changes or goes is a
-- break, unless it only gains arguments with defaults or result columns at its end.
\pset format unaligned
\pset tuples_only on
CREATE TEMP VIEW members AS
    SELECT classid, objid FROM pg_depend
    WHERE deptype = 'e' AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'gkutm');

-- Kind, volatility and parallel safety follow each signature.
SELECT format('%s(%s) %s', proname,
        regexp_replace(pg_get_function_arguments(oid), '''name=(\w+) [^'']*''', '''\1''', 'g'),
        pg_get_function_result(oid)) COLLATE "C" AS signature,
    concat(prokind, provolatile, proparallel)
FROM pg_proc WHERE (tableoid, oid) IN (TABLE members) AND proname !~ '^_' ORDER BY 1;

SELECT relname, attname, format_type(atttypid, atttypmod)
FROM pg_class AS c JOIN pg_attribute ON attrelid = c.oid AND attnum > 0
WHERE (c.tableoid, c.oid) IN (TABLE members) AND relname !~ '^_' ORDER BY relname, attnum;

SELECT pg_describe_object(classid, objid, 0) COLLATE "C" FROM members
WHERE classid IN ('pg_cast'::regclass, 'pg_operator'::regclass) ORDER BY 1;

-- Stored samples of gkutm_params: each form reads as the same set, and is what is written today.
CREATE TEMP TABLE samples (text_form text, binary_form bytea);
\copy samples FROM 'test/data/params_samples.tsv'
CREATE FUNCTION pg_temp.from_disk(bytea) RETURNS gkutm_params LANGUAGE internal STRICT AS 'byteasend';
SELECT (gkutm_describe(text_form)).name, pg_temp.from_disk(binary_form)::text = text_form,
    _gkutm_params_send(text_form) = binary_form
FROM samples;

-- Indexes and generated columns hold results, so not even their last bit may change. The accuracy
-- of these is the business of other tests. The corners of a set's box lie outside its country.
SET client_min_messages = error;
SELECT name, md5(string_agg(ST_AsEWKB(gk) || ST_AsEWKB(utm) || ST_AsEWKB(gkutm_transform(gk, 4326, name, in_3d)), '' ORDER BY i, in_3d))
FROM gkutm_parameter_sets, generate_series(0, 99) AS i, unnest(ARRAY[false, true]) AS in_3d,
    utm_to_gk(ST_PointZ(area_west + (area_east - area_west) * (i % 10) / 9,
        area_south + (area_north - area_south) * (i / 10) / 9, 50 * i, 4326), name, ellipsoidal_z => in_3d) AS gk,
    gk_to_utm(gk, name, ellipsoidal_z => in_3d) AS utm
WHERE builtin AND name !~ '^epsg_' GROUP BY name ORDER BY name COLLATE "C";
