-- A script is a list of single statements, each in a phase. All of it is written from the catalogs before
-- the first statement runs, because the statements destroy what they were written from. The callers
-- fix the search path, so that every name comes with its schema.

--#since 0.3.0
CREATE TYPE _gkutm_phase AS ENUM (
    'begin', 'lock', 'check the schema', 'prepare PostGIS', -- these and 'end' are only in a script for psql
    'find contacts',
    'change functions',
    'drop dependents',
    'save originals',
    'prepare columns',
    'convert',           -- rewrites the table, or swaps its columns
    'finish columns',
    'compute generated', -- from the converted values
    'restore generated',
    'indexes',
    'attach indexes',    -- of partitions to those of their parents
    'checks',
    'views',
    'attached objects',  -- triggers, rules and policies, which can use any view
    'settings',          -- comments, options and states of all of these
    'privileges',
    'view columns',      -- their privileges come after those of the view, which revoke them
    'topologies',
    'clean up',
    'refresh',
    'record',
    'end');

CREATE TYPE _gkutm_step AS (phase _gkutm_phase, statement text);
--#end
COMMENT ON TYPE _gkutm_phase IS 'internal: the parts of a script, in the order in which they run';
COMMENT ON TYPE _gkutm_step IS 'internal: a statement of a script, and its phase';

CREATE OR REPLACE FUNCTION _gkutm_steps(phase _gkutm_phase, statements text[]) RETURNS _gkutm_step[]
    LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN ARRAY(SELECT (phase, statement)::@extschema@._gkutm_step FROM unnest(statements) AS statement
        WHERE statement <> '');
END
$$;
COMMENT ON FUNCTION _gkutm_steps IS 'internal: puts statements into a phase, and leaves out those that are NULL';
