-- Runs statements, one in each EXECUTE, so that an audit trigger can read each.

-- The server's notices about each statement would only be noise.
CREATE OR REPLACE FUNCTION _gkutm_execute(statement text, path text) RETURNS void LANGUAGE plpgsql STRICT
    SET search_path = pg_catalog, pg_temp SET client_min_messages = warning AS $$
BEGIN
    PERFORM pg_catalog.set_config('search_path', path, true);
    EXECUTE statement;
END
$$;
COMMENT ON FUNCTION _gkutm_execute IS 'internal: runs a statement under a search path';

-- `path` comes from _gkutm_callers_path. A statement may set the tablespace for the next one.
CREATE OR REPLACE FUNCTION _gkutm_run(statements text[], path text) RETURNS void LANGUAGE plpgsql
    SET search_path = pg_catalog, pg_temp SET default_tablespace = '' AS $$
BEGIN
    PERFORM @extschema@._gkutm_execute(statement, path) FROM unnest(statements) AS statement;
END
$$;
COMMENT ON FUNCTION _gkutm_run IS 'internal: runs statements in their order';

CREATE OR REPLACE FUNCTION _gkutm_run_script(steps _gkutm_step[], path text) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET default_tablespace = '' SET jit = off AS $$
DECLARE
    reported_at timestamptz := clock_timestamp();
    step record;
BEGIN
    FOR step IN
        SELECT phase, statement, row_number() OVER (PARTITION BY phase ORDER BY ordinality) AS number,
            count(*) OVER (PARTITION BY phase) AS total
        FROM unnest(steps) WITH ORDINALITY ORDER BY phase, ordinality
    LOOP
        reported_at := @extschema@._gkutm_report_progress(reported_at, step.phase::text, step.number - 1, step.total);
        PERFORM @extschema@._gkutm_execute(step.statement, path);
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_run_script IS 'internal: runs a script phase by phase, and reports its progress';
