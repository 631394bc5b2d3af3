-- Tries the conversion on every row before anything changes. That finds the bad rows, the systems
-- that a column holds, and the one target that suits most rows.

--#since 0.2.0
CREATE TYPE _gkutm_row_counts AS (
    job gkutm_migrations, declared_srid integer, found_srids integer[], tally bigint[], total bigint);
--#end
COMMENT ON TYPE _gkutm_row_counts IS 'internal: how many rows of each class a job has';

CREATE OR REPLACE FUNCTION _gkutm_checked_srid(constraint_id oid) RETURNS integer
    AS 'MODULE_PATHNAME', 'gkutm_checked_srid' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_checked_srid IS
    'internal: the N of CHECK (ST_SRID(column) = N); NULL for any other constraint';

-- Older databases declare the SRID with a CHECK, not with the type.
CREATE OR REPLACE FUNCTION _gkutm_declaration(
    tbl regclass, col name, OUT typmod integer, OUT checked_srid integer, OUT srid integer)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    SELECT atttypmod, (SELECT min(@extschema@._gkutm_checked_srid(oid)) FROM pg_constraint
        WHERE conrelid = tbl AND contype = 'c' AND conkey = ARRAY[attnum])
    INTO typmod, checked_srid
    FROM pg_attribute WHERE (attrelid, attname, atttypid) = (tbl, col, @extschema@._gkutm_geometry_type());
    srid := coalesce(@extschema@._gkutm_typmod_srid(typmod), checked_srid);
END
$$;
COMMENT ON FUNCTION _gkutm_declaration IS 'internal: how a geometry column declares its SRID';

CREATE OR REPLACE FUNCTION _gkutm_with_private_srids(INOUT job gkutm_migrations, srids integer[])
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF job.private_srids IS NULL THEN
        SELECT array_agg(srid ORDER BY srid), array_agg(identified ORDER BY srid)
        INTO job.private_srids, job.identified_srids
        FROM unnest(srids) AS srid, LATERAL (SELECT CASE WHEN srid <> 0 AND NOT @extschema@._gkutm_is_supported(srid)
            THEN @extschema@._gkutm_identify(srid,
                (@extschema@.gkutm_describe(job.params)).source_datum) END) AS i (identified)
        WHERE CASE WHEN identified IS NOT NULL THEN identified = ANY (@extschema@._gkutm_datum_srids(job.params)) END;
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_with_private_srids IS
    'internal: notes which supported systems the private ones among some SRIDs are';

CREATE OR REPLACE FUNCTION _gkutm_classes(counts _gkutm_row_counts) RETURNS TABLE (
    n bigint, srid integer, system integer, target integer, dimensions text, empty boolean, bad boolean,
    warns boolean) LANGUAGE sql IMMUTABLE PARALLEL SAFE ROWS 3
BEGIN ATOMIC
    SELECT counts.tally[i + 1], parts.*
    FROM generate_series(1, cardinality(counts.tally), 2) AS i, _gkutm_class_parts(counts.tally[i]) AS parts;
END;
COMMENT ON FUNCTION _gkutm_classes IS 'internal: the classes of a job''s rows, with their counts';

CREATE OR REPLACE FUNCTION _gkutm_tally_rows(INOUT counts _gkutm_row_counts)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    job @extschema@.gkutm_migrations := counts.job;
BEGIN
    EXECUTE format('SELECT %s(%s), count(*) FROM %s', '@extschema@._gkutm_tally',
        @extschema@._gkutm_call_sql(job, '_gkutm_classify', job.columns), job.tbl)
    INTO counts.tally, counts.total;
END
$$;
COMMENT ON FUNCTION _gkutm_tally_rows IS 'internal: one pass over a job''s rows';

CREATE OR REPLACE FUNCTION _gkutm_count_rows(job gkutm_migrations, OUT counts _gkutm_row_counts)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    counts.declared_srid := coalesce(job.from_srid, (@extschema@._gkutm_declaration(job.tbl, job.columns[1])).srid);
    counts.job := @extschema@._gkutm_with_private_srids(job, ARRAY[counts.declared_srid]);
    counts := @extschema@._gkutm_tally_rows(counts);

    -- Where no SRID is declared, bad rows may just have a private one. Only they cost further passes.
    IF counts.declared_srid IS NULL AND @extschema@._gkutm_is_geometry(job)
        AND EXISTS (SELECT FROM @extschema@._gkutm_classes(counts) WHERE bad)
    THEN
        EXECUTE format('SELECT ARRAY(SELECT DISTINCT %s.st_srid(%I) FROM %s WHERE %2$I IS NOT NULL LIMIT 100)',
            @extschema@._gkutm_postgis_schema(), job.columns[1], job.tbl) INTO counts.found_srids;
        counts.job := @extschema@._gkutm_with_private_srids(job, counts.found_srids);
        IF (counts.job).private_srids IS NOT NULL THEN
            counts := @extschema@._gkutm_tally_rows(counts);
        END IF;
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_count_rows IS 'internal: tries the conversion on every row of a job';

-- An empty geometry stands in for the rows of an empty table.
CREATE OR REPLACE FUNCTION _gkutm_try_declaration(counts _gkutm_row_counts, OUT target integer, OUT fault text)
    LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT nullif(class.target, 0),
        CASE WHEN class.bad THEN _gkutm_reason(stand_in, job.params, job.to_srid, job.gk_zone, false) END
    FROM unnest(ARRAY[counts.job]) AS job,
        _gkutm_empty(_gkutm_supported_srid(job, counts.declared_srid)) AS stand_in,
        _gkutm_class_parts(_gkutm_classify(stand_in, job.params, job.to_srid, job.gk_zone, false)) AS class;
END;
COMMENT ON FUNCTION _gkutm_try_declaration IS 'internal: where a column''s declared SRID would go, or why it cannot';

-- Tables that are in different systems no longer join, so all jobs get one target. Unless the caller
-- or the set names it, it is the zone of most rows, and the rows of other zones are tried again in it.
CREATE OR REPLACE FUNCTION _gkutm_with_one_target(all_counts _gkutm_row_counts[]) RETURNS SETOF _gkutm_row_counts
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    to_srid integer := coalesce(
        (all_counts[1]).job.to_srid,
        (SELECT target FROM unnest(all_counts) AS c, @extschema@._gkutm_classes(c) WHERE NOT bad
            GROUP BY target ORDER BY sum(n) FILTER (WHERE NOT empty) DESC NULLS LAST, target LIMIT 1),
        (SELECT mode() WITHIN GROUP (ORDER BY target)
            FROM unnest(all_counts) AS c, @extschema@._gkutm_try_declaration(c)));
    counts @extschema@._gkutm_row_counts;
    job @extschema@.gkutm_migrations;
BEGIN
    FOREACH counts IN ARRAY all_counts LOOP
        job := counts.job;
        job.to_srid := to_srid;
        counts.job := job;
        IF EXISTS (SELECT FROM @extschema@._gkutm_classes(counts) WHERE NOT bad AND target <> to_srid) THEN
            counts := @extschema@._gkutm_tally_rows(counts);
        END IF;
        RETURN NEXT counts;
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_with_one_target IS 'internal: chooses the target of some jobs';

CREATE OR REPLACE FUNCTION _gkutm_dimensions(counts _gkutm_row_counts) RETURNS text[]
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN ARRAY(SELECT DISTINCT dimensions FROM _gkutm_classes(counts) WHERE NOT bad);
COMMENT ON FUNCTION _gkutm_dimensions IS 'internal: which of '''', Z, M and ZM a job''s rows have';

-- A view has no CHECK, so for a view the type must declare the SRID.
CREATE OR REPLACE FUNCTION _gkutm_counted_job(counts _gkutm_row_counts, for_view boolean, OUT job gkutm_migrations)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    declared record := @extschema@._gkutm_declaration((counts.job).tbl, (counts.job).columns[1]);
    dimensions text[] := @extschema@._gkutm_dimensions(counts);
BEGIN
    job := counts.job;
    job.row_count := (SELECT coalesce(sum(n), 0) FROM @extschema@._gkutm_classes(counts));
    SELECT coalesce(array_agg(coalesce(job.private_srids[array_position(job.identified_srids, srid)], srid)
            ORDER BY n DESC, srid, system), '{}'),
        coalesce(array_agg(system ORDER BY n DESC, srid, system), '{}')
    INTO job.from_srids, job.from_systems
    FROM (SELECT srid, system, sum(n) AS n FROM @extschema@._gkutm_classes(counts)
        WHERE NOT bad AND system <> 0 GROUP BY srid, system) AS source;
    IF job.from_srids = '{}' AND counts.declared_srid IS NOT NULL THEN
        job.from_srids := ARRAY[counts.declared_srid];
        job.from_systems := ARRAY[@extschema@._gkutm_supported_srid(job, counts.declared_srid)];
    END IF;

    -- A modifier also fixes the dimensions, so a column without one gets one only if its rows agree.
    job.from_typmod := declared.typmod;
    job.to_typmod := CASE
        WHEN declared.typmod >= 0 THEN
            @extschema@._gkutm_typmod(@extschema@._gkutm_typmod_shape(declared.typmod), coalesce(job.to_srid, 0))
        WHEN declared.typmod < 0 AND (declared.checked_srid IS NULL OR for_view) AND cardinality(dimensions) <= 1
            THEN @extschema@._gkutm_typmod(concat('Geometry', dimensions[1]), coalesce(job.to_srid, 0))
        ELSE declared.typmod END;
END
$$;
COMMENT ON FUNCTION _gkutm_counted_job IS
    'internal: completes a job with its sources, its types and the count of its rows that are not NULL';

CREATE OR REPLACE FUNCTION _gkutm_faulty_rows(job gkutm_migrations) RETURNS SETOF _gkutm_finding
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    key text := @extschema@._gkutm_quoted(ARRAY(SELECT col FROM @extschema@._gkutm_key(job.tbl)));
    label text := key;
BEGIN
    IF key = '' AND EXISTS (SELECT FROM pg_inherits WHERE inhparent = job.tbl) THEN
        key := 'tableoid::regclass, ctid';
        label := 'table, ctid';
    ELSIF key = '' THEN
        key := 'ctid';
        label := key;
    END IF;
    RETURN QUERY EXECUTE format($query$
        SELECT 'rows', reason, count(*), CASE WHEN bad THEN 'refuse' ELSE 'warn' END,
            $1 || string_agg(key, ', ' ORDER BY place) FILTER (WHERE place <= 5)
                || CASE WHEN count(*) > 5 THEN ', ...' ELSE '' END
        FROM (SELECT %1$s, (%2$s(%3$s)).bad, (%4$s)::text, row_number() OVER (PARTITION BY %1$s ORDER BY %4$s)
            FROM %5$s WHERE %1$s IS NOT NULL) AS faulty (reason, bad, key, place)
        GROUP BY reason, bad ORDER BY bad DESC, count(*) DESC, reason$query$,
        @extschema@._gkutm_call_sql(job, '_gkutm_reason', job.columns), '@extschema@._gkutm_class_parts',
        @extschema@._gkutm_call_sql(job, '_gkutm_classify', job.columns), key, job.tbl)
    USING format('(%s) = ', label);
END
$$;
COMMENT ON FUNCTION _gkutm_faulty_rows IS
    'internal: rows with an error or a warning, by reason, with the first few keys';

-- One call serves all jobs, so that the long list of systems is read once.
CREATE OR REPLACE FUNCTION _gkutm_source_lines(all_counts _gkutm_row_counts[]) RETURNS _gkutm_plan_line[]
    LANGUAGE sql STABLE SET jit = off SET enable_nestloop = off
    RETURN ARRAY(
        SELECT _gkutm_job_line(c.job, 'rows',
            concat_ws(', ',
                CASE WHEN _gkutm_is_geometry(c.job) OR source.srid <> 0
                    THEN 'SRID ' || coalesce(private, source.srid) END,
                CASE WHEN private IS NOT NULL THEN 'the same as ' || source.srid END,
                CASE WHEN system = 0 THEN 'empty' ELSE 'zone ' || known.zone END,
                CASE WHEN system < 0 THEN 'no prefix' END),
            'convert', known.name, n)
        FROM unnest(all_counts) WITH ORDINALITY AS c
        CROSS JOIN LATERAL (
            SELECT srid, system, sum(n)::bigint,
                (c.job).private_srids[array_position((c.job).identified_srids, srid)]
            FROM _gkutm_classes(all_counts[c.ordinality]) WHERE NOT bad GROUP BY srid, system
        ) AS source (srid, system, n, private)
        LEFT JOIN gkutm_systems AS known ON known.srid = abs(system)
        ORDER BY c.ordinality, source.srid, known.zone, system);
COMMENT ON FUNCTION _gkutm_source_lines IS 'internal: how many rows of each job are in each system';

CREATE OR REPLACE FUNCTION _gkutm_row_lines(counts _gkutm_row_counts, for_view boolean) RETURNS _gkutm_plan_line[]
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    job @extschema@.gkutm_migrations := counts.job;
    found record;
    fault text;
    lines @extschema@._gkutm_plan_line[] := ARRAY[]::@extschema@._gkutm_plan_line[];
BEGIN
    SELECT coalesce(sum(n), 0)::bigint AS filled, bool_or(bad OR warns) AS faulty,
        coalesce(bool_and(system = 0 AND NOT bad), true) AS nowhere
    INTO found FROM @extschema@._gkutm_classes(counts);

    IF counts.total > found.filled THEN
        lines := lines || @extschema@._gkutm_job_line(job, 'rows', 'NULL', 'keep', NULL, counts.total - found.filled);
    END IF;
    IF found.faulty THEN
        lines := lines || ARRAY(SELECT (job.tbl, job.columns[1], f)::@extschema@._gkutm_plan_line
            FROM @extschema@._gkutm_faulty_rows(job) AS f);
    END IF;
    IF found.filled = 0 THEN
        fault := (@extschema@._gkutm_try_declaration(counts)).fault;
    END IF;
    IF fault IS NOT NULL THEN
        lines := lines || @extschema@._gkutm_job_line(job, 'column', @extschema@._gkutm_quoted(job.columns), 'refuse',
            fault);
    ELSIF found.nowhere AND coalesce(counts.declared_srid, 0) = 0 AND job.gk_zone IS NULL
        AND @extschema@._gkutm_is_geometry(job)
    THEN
        lines := lines || @extschema@._gkutm_job_line(job, 'column', quote_ident(job.columns[1]), 'warn',
            format('It is empty and has no SRID, so nothing shows that it is in the old system. It gets SRID %s.',
                job.to_srid));
    END IF;
    IF cardinality(@extschema@._gkutm_dimensions(counts)) > 1 AND (for_view OR counts.declared_srid IS NULL) THEN
        lines := lines || @extschema@._gkutm_job_line(job, 'column', quote_ident(job.columns[1]),
            CASE WHEN for_view THEN 'refuse' ELSE 'warn' END,
            'Its rows differ in Z or M, so its type cannot declare the SRID.');
    END IF;
    RETURN lines;
END
$$;
COMMENT ON FUNCTION _gkutm_row_lines IS 'internal: what a plan says of a job''s rows, beside their systems';

CREATE OR REPLACE FUNCTION _gkutm_too_narrow(job gkutm_migrations, axis integer) RETURNS text
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    type text := @extschema@._gkutm_type_sql(job, axis, true);
    size integer[] := regexp_match(type, '^numeric[(]([0-9]+),(-?[0-9]+)[)]$')::integer[];
    -- Either is about a centimetre.
    decimals integer := CASE WHEN axis < 3 AND job.to_srid IN (
        SELECT srid FROM @extschema@.gkutm_systems WHERE kind = 'geographic') THEN 7 ELSE 2 END;
    largest numeric;
BEGIN
    IF type IN ('real', 'smallint', 'integer', 'bigint') OR size[2] < decimals THEN
        RETURN format('Type %s is too narrow. Use double precision, or numeric with at least %s decimals.',
            type, decimals);
    ELSIF size IS NOT NULL THEN
        EXECUTE format('SELECT round(max(abs(%s))::numeric, $1) FROM %s WHERE NOT (%s(%s)).bad',
            @extschema@._gkutm_call_sql(job, '_gkutm_forward', job.columns, axis), job.tbl,
            '@extschema@._gkutm_class_parts', @extschema@._gkutm_call_sql(job, '_gkutm_classify', job.columns))
        INTO largest USING size[2];
    END IF;
    RETURN CASE WHEN largest >= 10::numeric ^ (size[1] - size[2])
        THEN format('Type %s is too narrow for the result %s.', type, largest) END;
END
$$;
COMMENT ON FUNCTION _gkutm_too_narrow IS 'internal: why a numeric column cannot hold its result; NULL if it can';

CREATE OR REPLACE FUNCTION _gkutm_column_lines(job gkutm_migrations) RETURNS _gkutm_plan_line[]
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN ARRAY(
        SELECT @extschema@._gkutm_line(job.tbl, job.columns[axis], 'column', quote_ident(job.columns[axis]),
            CASE WHEN narrow IS NULL THEN 'convert' ELSE 'refuse' END,
            coalesce(narrow, concat_ws('; ', @extschema@._gkutm_type_sql(job, axis, true),
                CASE WHEN job.online THEN 'moves to the end' END,
                coalesce('original in ' || coalesce(job.originals_table, quote_ident(job.kept_columns[axis])),
                    'original not kept'))))
        FROM generate_subscripts(job.columns, 1) AS axis,
            LATERAL (SELECT CASE WHEN NOT @extschema@._gkutm_is_geometry(job)
                THEN @extschema@._gkutm_too_narrow(job, axis) END) AS n (narrow));
END
$$;
COMMENT ON FUNCTION _gkutm_column_lines IS 'internal: what becomes of each column of a job';
