-- The columns of users' tables, and those among them that a migration does not touch.

CREATE OR REPLACE FUNCTION _gkutm_user_schemas(schemas name[]) RETURNS oid[] LANGUAGE sql STABLE PARALLEL SAFE
    RETURN ARRAY(SELECT oid FROM pg_namespace
        WHERE coalesce(nspname = ANY (schemas), true) AND nspname !~ '^(pg_|information_schema$|gkutm_originals$)');
COMMENT ON FUNCTION _gkutm_user_schemas IS 'internal: the schemas with these names, or all that hold users'' objects';

-- Children are read through their parent, so only the columns that a table has first count. A table of an
-- extension is not the user's to change.
CREATE OR REPLACE FUNCTION _gkutm_user_columns(schemas name[])
    RETURNS TABLE (tbl regclass, col name, type regtype, kind "char", generated boolean, number smallint,
        in_extension boolean)
    LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp SET jit = off
        SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    namespaces oid[] := @extschema@._gkutm_user_schemas(schemas);
BEGIN
    RETURN QUERY
    WITH tables AS MATERIALIZED (
        SELECT c.oid, relkind, (SELECT extname FROM pg_depend JOIN pg_extension AS e ON e.oid = refobjid
            WHERE (classid, objid, deptype) = (c.tableoid, c.oid, 'e')) AS extension
        FROM pg_class AS c WHERE relnamespace = ANY (namespaces) AND relkind IN ('r', 'p', 'f'))
    SELECT t.oid::regclass, attname, atttypid::regtype, relkind, attgenerated <> '', attnum, extension IS NOT NULL
    FROM tables AS t, LATERAL (SELECT * FROM pg_attribute WHERE attrelid = t.oid AND attnum > 0
        AND NOT attisdropped OFFSET 0) AS a
    WHERE (extension ~ '^(gkutm$|postgis)') IS NOT TRUE AND (attinhcount = 0 OR NOT EXISTS (
        SELECT FROM pg_inherits JOIN pg_class AS parent ON parent.oid = inhparent
        JOIN pg_attribute AS above ON (above.attrelid, above.attname) = (inhparent, a.attname)
        WHERE inhrelid = t.oid AND parent.relnamespace = ANY (namespaces) OFFSET 0));
END
$$;
COMMENT ON FUNCTION _gkutm_user_columns IS 'internal: the columns of the users'' tables in some schemas';

-- They are those that are not converted, by this call or an earlier one, that hold no originals, and that no
-- declaration leaves out. For one table they are the other columns of that table.
CREATE OR REPLACE FUNCTION _gkutm_other_columns(request _gkutm_request, changes _gkutm_change[])
    RETURNS TABLE (tbl regclass, cols name[], types regtype[]) LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp
        SET jit = off
BEGIN ATOMIC
    SELECT tbl, array_agg(col ORDER BY number), array_agg(_gkutm_base_type(type) ORDER BY number)
    FROM (SELECT tbl, col, type, number FROM _gkutm_user_columns(request.schemas)
            WHERE request.tbl IS NULL AND NOT generated AND kind <> 'f'
        UNION ALL SELECT attrelid, attname, atttypid, attnum FROM pg_attribute
            WHERE attrelid = request.tbl AND attnum > 0 AND NOT attisdropped AND attgenerated = '') AS c
    WHERE NOT EXISTS (SELECT FROM (
        SELECT (change).tbl, unnest((change).columns || _gkutm_kept_columns(change) || _gkutm_shadows(change))
        FROM (SELECT c FROM unnest(changes) AS c UNION ALL SELECT change FROM _gkutm_in_force(request.tbl))
            AS known (change)
        UNION ALL SELECT * FROM _gkutm_excluded()) AS taken (tbl, col) WHERE (taken.tbl, taken.col) = (c.tbl, c.col))
    GROUP BY tbl HAVING NOT EXISTS (SELECT FROM _gkutm_unreadable(tbl)) ORDER BY tbl::text COLLATE "C";
END;
COMMENT ON FUNCTION _gkutm_other_columns IS
    'internal: for each table that the caller can read, the columns that stay as they are';

-- No change takes a column whose type is a domain, so there the fix would fail.
CREATE OR REPLACE FUNCTION _gkutm_left_line(tbl regclass, col name, detail text, fix text DEFAULT NULL,
    action text DEFAULT 'warn') RETURNS _gkutm_finding LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp
    RETURN (SELECT _gkutm_line(tbl, col, 'left behind', format('column %s.%I', tbl, col), action,
            concat(CASE WHEN blocked THEN 'Its type must first change from the domain to the base type. ' END, detail),
                NULL,
            CASE WHEN NOT blocked THEN fix END)
        FROM (SELECT fix IS NOT NULL AND EXISTS (SELECT FROM pg_attribute
            WHERE (attrelid, attname) = (tbl, col) AND _gkutm_base_type(atttypid) <> atttypid)) AS d (blocked));
COMMENT ON FUNCTION _gkutm_left_line IS 'internal: makes the warning of a column that stays behind';
