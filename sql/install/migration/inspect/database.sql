-- Finds the geometry columns of a whole database that are on the datum of a set, and says why each
-- of the others is left alone.

--#since 0.2.0
CREATE TYPE _gkutm_candidate AS (
    job gkutm_migrations,
    declared_srid integer, -- NULL if only its rows can show whether it is on the datum
    action text,           -- NULL if it may be converted; else what the plan says of it
    detail text);
--#end
COMMENT ON TYPE _gkutm_candidate IS 'internal: a column that may hold geometries on the old datum';

CREATE OR REPLACE FUNCTION _gkutm_types_around_geometry() RETURNS SETOF regtype LANGUAGE sql STABLE PARALLEL SAFE
BEGIN ATOMIC
    WITH RECURSIVE found (type) AS (
        SELECT _gkutm_geometry_type()::oid
        UNION SELECT t.oid FROM found JOIN pg_type AS t ON type = typbasetype OR type = typelem)
    SELECT type FROM found WHERE type <> pg_typeof(NULL::gkutm_hidden_geometry)::oid;
END;
COMMENT ON FUNCTION _gkutm_types_around_geometry IS
    'internal: geometry, and the domains and arrays that are made of it';

-- This reads only the catalogs, so it can run before the tables are locked.
CREATE OR REPLACE FUNCTION _gkutm_candidates(template gkutm_migrations, schemas name[]) RETURNS SETOF _gkutm_candidate
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    old_datum text := (@extschema@.gkutm_describe(template.params)).source_datum;
BEGIN
    RETURN QUERY
    WITH columns AS MATERIALIZED (
        SELECT c.*, declared.srid
        FROM @extschema@._gkutm_user_columns(schemas) AS c, @extschema@._gkutm_declaration(tbl, col) AS declared
        WHERE type IN (SELECT @extschema@._gkutm_types_around_geometry())
    ), systems AS MATERIALIZED (
        SELECT used.srid, s.datum AS its_datum
        FROM (SELECT DISTINCT srid FROM columns WHERE srid IS NOT NULL) AS used
        LEFT JOIN @extschema@.gkutm_systems AS s ON s.srid = (SELECT @extschema@._gkutm_identify(used.srid, old_datum))
    ), recorded AS MATERIALIZED (
        SELECT m.tbl, m.state, m.to_srid, named.columns[1] AS converted, named.kept_columns[1] AS kept,
            (@extschema@._gkutm_shadows(m))[1] AS shadow
        FROM @extschema@.gkutm_migrations AS m, @extschema@._gkutm_with_current_names(m) AS named
        WHERE m.state IN ('running', 'refreshing', 'done'))
    SELECT @extschema@._gkutm_job_for(template, c.tbl, ARRAY[c.col]), c.srid, verdict.*
    FROM columns AS c LEFT JOIN systems USING (srid)
    LEFT JOIN recorded AS r ON (r.tbl, r.converted) = (c.tbl, c.col)
    LEFT JOIN LATERAL (
        SELECT 'refuse', 'It has an unfinished online migration. Finish that, or call gkutm_abandon.'
            WHERE r.state = 'running'
        UNION ALL SELECT 'keep', format('It is already migrated, to SRID %s.', r.to_srid) WHERE r.state IS NOT NULL
        UNION ALL SELECT 'keep', format('It has SRID %s, which is %s.', c.srid,
            coalesce('on datum ' || its_datum, 'not supported'))
            WHERE c.srid IS NOT NULL AND its_datum IS DISTINCT FROM old_datum
        UNION ALL SELECT 'keep', 'It is generated, and follows the columns that it is computed from.' WHERE generated
        UNION ALL SELECT 'warn', format('Its type is %s, which gkutm does not convert. Change it to geometry first.',
            type)
            WHERE type <> @extschema@._gkutm_geometry_type()
        UNION ALL SELECT 'warn', 'It is in a foreign table. Convert its rows on their own server.' WHERE kind = 'f'
        LIMIT 1) AS verdict ON true
    WHERE NOT EXISTS (SELECT FROM recorded AS own WHERE own.tbl = c.tbl AND c.col IN (own.kept, own.shadow))
    ORDER BY c.tbl::text COLLATE "C", c.number;
END
$$;
COMMENT ON FUNCTION _gkutm_candidates IS 'internal: the geometry columns of some schemas';

-- A second call, for further schemas, goes where the first one went.
CREATE OR REPLACE FUNCTION _gkutm_database_template(
    params gkutm_params, to_srid integer, schemas name[], keep_original boolean, OUT job gkutm_migrations)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    job := @extschema@._gkutm_job_template(params, to_srid, keep_original);
    PERFORM @extschema@._gkutm_require_schemas(schemas);
    job.whole_database := true;
    job.to_srid := coalesce(to_srid, (
        SELECT min(m.to_srid) FROM @extschema@.gkutm_migrations AS m JOIN pg_class AS c ON c.oid = m.tbl
        WHERE m.whole_database AND m.state = 'done' AND m.params OPERATOR(@extschema@.=) job.params
        HAVING count(DISTINCT m.to_srid) = 1));
END
$$;
COMMENT ON FUNCTION _gkutm_database_template IS 'internal: checks the arguments for a whole database';

-- A transaction holds a lock on each table, index, TOAST table and type that it makes or drops, until
-- it ends. The numbers are measured, and rounded up.
CREATE OR REPLACE FUNCTION _gkutm_lock_table_lines(jobs gkutm_migrations[]) RETURNS _gkutm_plan_line[]
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    per_transaction integer := current_setting('max_locks_per_transaction')::integer;
    sessions integer := current_setting('max_connections')::integer + current_setting('max_prepared_transactions')::integer;
    needed bigint := 9 * (SELECT count(*) FROM unnest(jobs) WHERE keep_original)
        + (SELECT sum(10 + (SELECT count(*) FROM pg_index WHERE indrelid = rel))
            FROM (SELECT DISTINCT rel FROM unnest(jobs), @extschema@._gkutm_table_tree(tbl)) AS tables)
        + 2 * (SELECT count(DISTINCT (catalog, r.id))
            FROM unnest(jobs) AS j, @extschema@._gkutm_follow_dependencies(j, false) AS r);
BEGIN
    RETURN ARRAY(
        SELECT @extschema@._gkutm_line(NULL, NULL, 'server', 'max_locks_per_transaction', 'refuse', format(
            'The transaction needs about %s locks, and the server has room for %s. Raise the setting from %s to %s, '
            'and restart the server. Or take fewer schemas at a time.',
            needed, per_transaction * sessions, per_transaction, 64 * ceil(1.25 * needed / sessions / 64)))
        WHERE needed > per_transaction::bigint * sessions);
END
$$;
COMMENT ON FUNCTION _gkutm_lock_table_lines IS 'internal: refuses jobs that need more locks than the server can hold';

-- Why a column that declares no SRID is not taken; NULL if it is.
CREATE OR REPLACE FUNCTION _gkutm_why_not_on_datum(counts _gkutm_row_counts, old_srids integer[]) RETURNS text
    LANGUAGE sql STABLE
    RETURN CASE
        WHEN counts.declared_srid IS NOT NULL OR counts.found_srids OPERATOR(pg_catalog.&&) old_srids
            OR (counts.job).private_srids IS NOT NULL
            OR EXISTS (SELECT FROM _gkutm_classes(counts) WHERE NOT bad AND system <> 0) THEN NULL
        WHEN counts.found_srids IS NULL THEN 'It is empty and has no SRID.'
        WHEN counts.found_srids = '{0}' THEN 'It has no SRID, and its coordinates do not fit the parameter set.'
        ELSE format('Its rows have SRID %s, on another datum.', array_to_string(counts.found_srids[:5], ', ')) END;
COMMENT ON FUNCTION _gkutm_why_not_on_datum IS 'internal: why a column is left alone, judged by its rows';

CREATE OR REPLACE FUNCTION _gkutm_inspect_database(
    candidates _gkutm_candidate[], schemas name[], path text, OUT inspection _gkutm_inspection)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    old_srids integer[] := @extschema@._gkutm_datum_srids((candidates[1]).job.params);
    counted @extschema@._gkutm_row_counts[] := ARRAY[]::@extschema@._gkutm_row_counts[];
    taken @extschema@._gkutm_row_counts[];
    lines @extschema@._gkutm_plan_line[] := ARRAY[]::@extschema@._gkutm_plan_line[];
    reported_at timestamptz := clock_timestamp();
    c @extschema@._gkutm_candidate;
    unreadable @extschema@._gkutm_plan_line[];
BEGIN
    FOREACH c IN ARRAY candidates LOOP
        unreadable := CASE WHEN c.action IS NULL THEN @extschema@._gkutm_unreadable_lines(c.job) END;
        IF c.action IS NOT NULL THEN
            lines := lines || @extschema@._gkutm_job_line(c.job, 'column', quote_ident((c.job).columns[1]), c.action,
                c.detail);
        ELSIF cardinality(unreadable) = 0 THEN
            counted := counted || @extschema@._gkutm_count_rows(c.job);
        ELSIF c.declared_srid IS NOT NULL THEN
            lines := lines || unreadable;
        ELSE
            lines := lines || @extschema@._gkutm_job_line(c.job, 'column', quote_ident((c.job).columns[1]), 'warn',
                'Its rows could not be read, and it is left alone. ' || (unreadable[1]).finding.detail);
        END IF;
        reported_at := @extschema@._gkutm_report_progress(reported_at, 'trying the rows of each column',
            cardinality(counted), cardinality(candidates));
    END LOOP;

    -- If one table of a topology is taken, so are the others.
    WITH judged AS (
        SELECT counts, @extschema@._gkutm_why_not_on_datum(counts, old_srids) AS why_not,
            @extschema@._gkutm_topology_of((counts.job).tbl) AS topology, row_number() OVER () AS place
        FROM unnest(counted) AS counts
    ), decided AS (
        SELECT *, why_not IS NULL OR topology IS NOT NULL
            AND bool_or(why_not IS NULL) OVER (PARTITION BY topology) AS take
        FROM judged)
    SELECT array_agg(counts ORDER BY place) FILTER (WHERE take),
        lines || array_agg(@extschema@._gkutm_job_line((counts).job, 'column', quote_ident((counts).job.columns[1]),
            'keep', why_not)
            ORDER BY place) FILTER (WHERE NOT take)
    INTO taken, lines FROM decided;

    IF taken IS NOT NULL THEN
        inspection := @extschema@._gkutm_assess(taken, schemas, path);
    END IF;
    inspection.lines := inspection.lines || lines;
END
$$;
COMMENT ON FUNCTION _gkutm_inspect_database IS
    'internal: inspects the candidates, and makes jobs of those on the datum';

CREATE OR REPLACE FUNCTION _gkutm_possible_jobs(candidates _gkutm_candidate[]) RETURNS gkutm_migrations[]
    LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN ARRAY(SELECT job FROM unnest(candidates) WHERE action IS NULL);
COMMENT ON FUNCTION _gkutm_possible_jobs IS 'internal: the jobs of the candidates that the catalogs do not rule out';
