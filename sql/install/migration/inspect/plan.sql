-- The plans that users call. They show what an inspection finds, and change nothing.

CREATE OR REPLACE FUNCTION _gkutm_plan(job gkutm_migrations, path text) RETURNS SETOF _gkutm_finding
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    earlier @extschema@.gkutm_migrations := @extschema@._gkutm_migration_of(job.tbl, job.columns);
BEGIN
    IF earlier.id IS NOT NULL THEN
        RETURN NEXT ('migration', @extschema@._gkutm_job_title(earlier), earlier.row_count,
            CASE earlier.state WHEN 'done' THEN 'refuse' ELSE 'resume' END,
            format('Its migration to SRID %s is %s.', earlier.to_srid, earlier.state))::@extschema@._gkutm_finding;
        IF earlier.state <> 'running' THEN
            RETURN;
        END IF;
        job := earlier;
    END IF;
    RETURN QUERY SELECT (finding).* FROM unnest((@extschema@._gkutm_inspect_table(job, path)).lines);
END
$$;
COMMENT ON FUNCTION _gkutm_plan IS 'internal: the plan of one job';

CREATE OR REPLACE FUNCTION gkutm_plan(
    tbl regclass, col name, params gkutm_params, to_srid integer DEFAULT NULL,
    keep_original boolean DEFAULT true, batch_size integer DEFAULT NULL,
    gk_zone integer DEFAULT NULL, ellipsoidal_z boolean DEFAULT false)
    RETURNS TABLE (topic text, item text, row_count bigint, action text, detail text) LANGUAGE sql ROWS 20
BEGIN ATOMIC
    SELECT * FROM _gkutm_plan(
        _gkutm_job(tbl, ARRAY[col], params, to_srid, keep_original, batch_size, gk_zone, ellipsoidal_z, NULL),
        _gkutm_callers_path());
END;
COMMENT ON FUNCTION gkutm_plan IS 'what gkutm_migrate would do or refuse; changes nothing';

-- A released function keeps its arguments, so from_srid needs an overload. If the two differed only
-- in a last argument with a default, every call without it would be ambiguous. So easting_col is a
-- text here, which the server prefers to a name.
CREATE OR REPLACE FUNCTION gkutm_plan_columns(
    tbl regclass, easting_col text, northing_col name, params gkutm_params, to_srid integer DEFAULT NULL,
    keep_original boolean DEFAULT true, batch_size integer DEFAULT NULL,
    gk_zone integer DEFAULT NULL, height_col name DEFAULT NULL, from_srid integer DEFAULT NULL)
    RETURNS TABLE (topic text, item text, row_count bigint, action text, detail text) LANGUAGE sql ROWS 20
BEGIN ATOMIC
    SELECT * FROM _gkutm_plan(
        _gkutm_job(tbl, _gkutm_coordinate_columns(easting_col::name, northing_col, height_col), params, to_srid,
            keep_original, batch_size, gk_zone, height_col IS NOT NULL, from_srid), _gkutm_callers_path());
END;
COMMENT ON FUNCTION gkutm_plan_columns(regclass, text, name, gkutm_params, integer, boolean, integer, integer, name,
    integer) IS
    'what gkutm_migrate_columns would do or refuse; changes nothing';

CREATE OR REPLACE FUNCTION gkutm_plan_columns(
    tbl regclass, easting_col name, northing_col name, params gkutm_params, to_srid integer DEFAULT NULL,
    keep_original boolean DEFAULT true, batch_size integer DEFAULT NULL,
    gk_zone integer DEFAULT NULL, height_col name DEFAULT NULL)
    RETURNS TABLE (topic text, item text, row_count bigint, action text, detail text) LANGUAGE sql ROWS 20
BEGIN ATOMIC
    SELECT * FROM gkutm_plan_columns(tbl, easting_col::text, northing_col, params, to_srid, keep_original, batch_size,
        gk_zone, height_col, NULL::integer);
END;
COMMENT ON FUNCTION gkutm_plan_columns(regclass, name, name, gkutm_params, integer, boolean, integer, integer, name) IS
    'the same without from_srid';

CREATE OR REPLACE FUNCTION _gkutm_plan_database(template gkutm_migrations, schemas name[], path text)
    RETURNS SETOF _gkutm_plan_line LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    candidates @extschema@._gkutm_candidate[] :=
        ARRAY(SELECT c FROM @extschema@._gkutm_candidates(template, schemas) AS c);
    lines @extschema@._gkutm_plan_line[] :=
        @extschema@._gkutm_lock_table_lines(@extschema@._gkutm_possible_jobs(candidates));
BEGIN
    -- Reading the tables takes locks too, though far fewer.
    BEGIN
        lines := lines || (@extschema@._gkutm_inspect_database(candidates, schemas, path)).lines;
    EXCEPTION WHEN out_of_memory THEN
        IF cardinality(lines) = 0 THEN
            RAISE;
        END IF;
    END;
    -- The refusals come first, then the warnings, then what concerns the whole, and then each table.
    RETURN QUERY
    SELECT l.tbl, l.col, l.finding FROM unnest(lines) WITH ORDINALITY AS l
    ORDER BY array_position(ARRAY['refuse', 'warn'], (l.finding).action), l.tbl::text COLLATE "C" NULLS FIRST,
        l.col, l.ordinality;
END
$$;
COMMENT ON FUNCTION _gkutm_plan_database IS 'internal: the plan of a whole database, in the order in which to read it';

CREATE OR REPLACE FUNCTION gkutm_plan_database(
    params gkutm_params, to_srid integer DEFAULT NULL, schemas name[] DEFAULT NULL, keep_original boolean DEFAULT true)
    RETURNS TABLE (tbl regclass, col name, topic text, item text, row_count bigint, action text, detail text)
    LANGUAGE sql
BEGIN ATOMIC
    SELECT tbl, col, (finding).*
    FROM _gkutm_plan_database(_gkutm_database_template(params, to_srid, schemas, keep_original), schemas,
        _gkutm_callers_path());
END;
COMMENT ON FUNCTION gkutm_plan_database IS 'what gkutm_migrate_database would do or refuse; changes nothing';
