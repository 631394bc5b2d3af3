-- The script resolved its names in gkutm's and PostGIS's schemas, where someone may have left a
-- better match. Whatever it bound must belong to PostgreSQL, PostGIS or gkutm.
DO $$
DECLARE
    script_path pg_catalog.text := pg_catalog.current_setting('search_path');
    stranger record;
BEGIN
    SET LOCAL search_path = pg_catalog, pg_temp;
    WITH RECURSIVE owned (classid, objid, extension) AS (
        SELECT tableoid, oid, extname FROM pg_extension WHERE extname IN ('gkutm', 'postgis')
        UNION
        SELECT d.classid, d.objid, extension
        FROM owned JOIN pg_depend AS d ON (refclassid, refobjid) = (owned.classid, owned.objid)
        WHERE deptype IN ('e', 'i', 'a')
    )
    SELECT refclassid, refobjid INTO stranger
    FROM owned JOIN pg_depend USING (classid, objid)
    WHERE extension = 'gkutm'
        AND refclassid IN ('pg_proc'::regclass, 'pg_operator'::regclass, 'pg_type'::regclass, 'pg_class'::regclass)
        AND (refclassid, refobjid) NOT IN (SELECT classid, objid FROM owned)
        AND (pg_identify_object(refclassid, refobjid, 0)).schema <> 'pg_catalog';
    PERFORM set_config('search_path', script_path, true);
    IF stranger.refobjid IS NOT NULL THEN
        RAISE invalid_schema_definition USING
            MESSAGE = pg_catalog.format('gkutm would depend on %s',
                pg_catalog.pg_describe_object(stranger.refclassid, stranger.refobjid, 0)),
            DETAIL = 'It hides an object of PostgreSQL, PostGIS or gkutm.',
            HINT = 'Rename it, or install gkutm and PostGIS in schemas of their own.';
    END IF;
END
$$;
