-- What an inspection finds. A plan shows the findings as rows, and a migration raises the same
-- findings as its error and its warnings. So the two cannot disagree.

--#since 0.2.0
CREATE TYPE _gkutm_finding AS (topic text, item text, row_count bigint, action text, detail text);
CREATE TYPE _gkutm_plan_line AS (tbl regclass, col name, finding _gkutm_finding);
--#end
COMMENT ON TYPE _gkutm_finding IS 'internal: one thing that an inspection found, and what happens to it';
COMMENT ON TYPE _gkutm_plan_line IS 'internal: a finding, with the table and column that it is about';

CREATE OR REPLACE FUNCTION _gkutm_line(
    tbl regclass, col name, topic text, item text, action text, detail text, row_count bigint DEFAULT NULL)
    RETURNS _gkutm_plan_line LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN ROW(tbl, col, ROW(topic, item, row_count, action, detail)::_gkutm_finding)::_gkutm_plan_line;
COMMENT ON FUNCTION _gkutm_line IS 'internal: makes a line of a plan';

CREATE OR REPLACE FUNCTION _gkutm_job_line(
    job gkutm_migrations, topic text, item text, action text, detail text, row_count bigint DEFAULT NULL)
    RETURNS _gkutm_plan_line LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN _gkutm_line(job.tbl, job.columns[1], topic, item, action, detail, row_count);
COMMENT ON FUNCTION _gkutm_job_line IS 'internal: makes a line of a plan about a job';

-- `work` completes the words "cannot ...". With `many_tables`, findings of rows and columns are
-- shown with their table; the other findings name their object anyway.
CREATE OR REPLACE FUNCTION _gkutm_raise_refusals(work text, lines _gkutm_plan_line[], many_tables boolean DEFAULT false)
    RETURNS void LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    most CONSTANT integer := 50;
    refusals @extschema@._gkutm_plan_line[] :=
        ARRAY(SELECT l FROM unnest(lines) AS l WHERE (l.finding).action = 'refuse');
    topic text := (refusals[1]).finding.topic;
BEGIN
    IF topic IS NULL THEN
        RETURN;
    END IF;
    RAISE USING
        ERRCODE = CASE topic WHEN 'rows' THEN 'data_exception' WHEN 'column' THEN 'datatype_mismatch'
            WHEN 'dependent' THEN 'dependent_objects_still_exist' WHEN 'server' THEN 'configuration_limit_exceeded'
            ELSE 'object_not_in_prerequisite_state' END,
        MESSAGE = 'cannot ' || work,
        DETAIL = (SELECT string_agg(concat(
                CASE WHEN many_tables AND f.topic IN ('rows', 'column') THEN l.tbl || ' (' || quote_ident(l.col)
                    || '): ' END,
                f.item, ' (' || f.row_count || CASE f.row_count WHEN 1 THEN ' row)' ELSE ' rows)' END,
                ': ', f.detail), E'\n')
            FROM unnest(refusals[:most]) AS l, LATERAL (SELECT (l.finding).*) AS f)
            || CASE WHEN cardinality(refusals) > most
                THEN format(E'\nThere are %s more.', cardinality(refusals) - most) ELSE '' END,
        HINT = CASE topic WHEN 'rows' THEN 'Correct these rows or make them NULL. gkutm_check finds them all.'
            WHEN 'dependent' THEN 'Drop or change these objects first, and create them again afterwards.'
            ELSE 'Correct this, and call again.' END;
END
$$;
COMMENT ON FUNCTION _gkutm_raise_refusals IS 'internal: raises the refusals among some lines as one error';

-- The conversion itself warns of rows and of a coarse set, so those findings are not repeated.
CREATE OR REPLACE FUNCTION _gkutm_raise_warnings(lines _gkutm_plan_line[]) RETURNS void
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    line @extschema@._gkutm_plan_line;
BEGIN
    FOREACH line IN ARRAY lines LOOP
        IF (line.finding).action = 'warn' AND (line.finding).topic NOT IN ('rows', 'accuracy') THEN
            RAISE WARNING USING DETAIL = (line.finding).detail, MESSAGE = CASE (line.finding).topic
                WHEN 'column' THEN format('column %s of table %s', (line.finding).item, line.tbl)
                ELSE (line.finding).item END || ' needs attention';
        END IF;
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_raise_warnings IS 'internal: raises each warning among some lines';
