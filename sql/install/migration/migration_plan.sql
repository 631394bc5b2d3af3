
-- The dry run. It only reads, so it also works on a standby.

CREATE OR REPLACE FUNCTION _gkutm_system_title(srid integer) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (SELECT name FROM gkutm_systems AS s WHERE s.srid = abs(_gkutm_system_title.srid));
COMMENT ON FUNCTION _gkutm_system_title IS 'internal: the name of a system';

CREATE OR REPLACE FUNCTION _gkutm_accuracy(s gkutm_parameter_sets, params gkutm_params) RETURNS text
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN coalesce(s.accuracy_m || ' m, as stated',
        'unit error of its fit ' || round(s.sigma0::numeric, 3) || ' m',
        CASE WHEN num_nonnulls(s.sigma_tx, s.covariance) > 0 AND s.area_west IS NOT NULL THEN (
            SELECT format('formal error %s m east, %s m north', round(sigma_east::numeric, 2),
                round(sigma_north::numeric, 2))
            FROM gkutm_to_geocentric((s.area_west + s.area_east) / 2, (s.area_south + s.area_north) / 2, 0,
                'bessel') AS middle,
                helmert_sigma(middle.x, middle.y, middle.z, params)) END,
        'not stated');
COMMENT ON FUNCTION _gkutm_accuracy IS 'internal: what a set says of its accuracy, in the middle of its area';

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
        @extschema@._gkutm_call_sql(job, '_gkutm_reason', job.columns), '@extschema@._gkutm_surveyed',
        @extschema@._gkutm_call_sql(job, '_gkutm_survey', job.columns), key, job.tbl)
    USING format('(%s) = ', label);
END
$$;
COMMENT ON FUNCTION _gkutm_faulty_rows IS 'internal: bad and doubtful rows by reason, with sample keys';

-- Fills in the job's target, sources and types. Its row_count leaves out NULL rows.
CREATE OR REPLACE FUNCTION _gkutm_survey_rows(
    INOUT job gkutm_migrations, dependents _gkutm_dependent[], must_declare_srid boolean,
    OUT total bigint, OUT findings _gkutm_finding[])
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    is_geometry boolean := cardinality(job.columns) = 1;
    typmod integer := (SELECT atttypmod FROM pg_attribute
        WHERE (attrelid, attname) = (job.tbl, job.columns[1]) AND is_geometry);
    checked_srid integer := (SELECT min(@extschema@._gkutm_checked_srid(d, job.columns[1]))
        FROM unnest(dependents) AS d WHERE d.rel = job.tbl);
    declared_srid integer := coalesce(nullif((@extschema@._gkutm_declared(typmod)).srid, 0), checked_srid);
    sample record := @extschema@._gkutm_surveyed(@extschema@._gkutm_survey(
        @extschema@._gkutm_empty(coalesce(declared_srid, 0)), job.params, job.to_srid, job.gk_zone, false));
    tally bigint[];
    surveys bigint[];
    counts bigint[];
    targets integer[];
    dimensions text[];
    any_fault boolean;
BEGIN
    -- The zone that most rows lie in becomes the target of all, and a second pass tries that.
    LOOP
        EXECUTE format('SELECT %s(%s), count(*) FROM %s', '@extschema@._gkutm_tally',
            @extschema@._gkutm_call_sql(job, '_gkutm_survey', job.columns), job.tbl) INTO tally, total;
        SELECT array_agg(tally[i]), array_agg(tally[i + 1]) INTO surveys, counts
        FROM generate_series(1, cardinality(tally), 2) AS i;
        targets := ARRAY(SELECT s.target
            FROM unnest(surveys, counts) AS g (survey, n), @extschema@._gkutm_surveyed(survey) AS s
            WHERE NOT s.bad GROUP BY s.target
            ORDER BY sum(n) FILTER (WHERE NOT s.empty) DESC NULLS LAST, s.target);
        job.to_srid := coalesce(job.to_srid, targets[1], nullif(sample.target, 0));
        EXIT WHEN cardinality(targets) <= 1;
    END LOOP;

    WITH surveyed AS (
        SELECT * FROM unnest(surveys, counts) AS g (survey, n), @extschema@._gkutm_surveyed(survey)
    ), source AS (
        SELECT srid, system, sum(n) AS n FROM surveyed WHERE NOT bad GROUP BY srid, system
    )
    SELECT ARRAY(SELECT srid FROM source WHERE system <> 0 ORDER BY n DESC, srid, system),
        ARRAY(SELECT system FROM source WHERE system <> 0 ORDER BY n DESC, srid, system),
        ARRAY(SELECT DISTINCT s.dimensions FROM surveyed AS s WHERE NOT bad),
        coalesce(sum(n), 0), coalesce(bool_or(bad OR doubtful), false),
        ARRAY(SELECT ('rows',
                concat_ws(', ', CASE WHEN is_geometry THEN 'SRID ' || source.srid END,
                    CASE WHEN system = 0 THEN 'empty' ELSE 'zone ' || known.zone END,
                    CASE WHEN system < 0 THEN 'no prefix' END),
                n, 'convert', known.name)::@extschema@._gkutm_finding
            FROM source LEFT JOIN @extschema@.gkutm_systems AS known ON known.srid = abs(system)
            ORDER BY source.srid, known.zone, system)
    INTO job.from_srids, job.from_systems, dimensions, job.row_count, any_fault, findings
    FROM surveyed;

    IF total > job.row_count THEN
        findings := findings || ('rows', 'NULL', total - job.row_count, 'keep', NULL)::@extschema@._gkutm_finding;
    END IF;
    IF any_fault THEN
        findings := findings || ARRAY(SELECT f FROM @extschema@._gkutm_faulty_rows(job) AS f);
    END IF;
    IF sample.bad AND job.row_count = 0 THEN
        findings := findings || ('column', @extschema@._gkutm_quoted(job.columns), NULL, 'refuse',
            @extschema@._gkutm_reason(@extschema@._gkutm_empty(coalesce(declared_srid, 0)),
                job.params, job.to_srid, job.gk_zone, false))::@extschema@._gkutm_finding;
    END IF;
    IF job.from_srids = '{}' AND declared_srid IS NOT NULL THEN
        job.from_srids := ARRAY[declared_srid];
        job.from_systems := job.from_srids;
    END IF;

    -- A modifier also fixes the dimensions, so a column without one gets one only if its rows agree.
    job.from_typmod := typmod;
    job.to_typmod := CASE
        WHEN typmod >= 0 THEN @extschema@._gkutm_typmod((@extschema@._gkutm_declared(typmod)).shape,
            coalesce(job.to_srid, 0))
        WHEN is_geometry AND (checked_srid IS NULL OR must_declare_srid) AND cardinality(dimensions) <= 1
            THEN @extschema@._gkutm_typmod(concat('Geometry', dimensions[1]), coalesce(job.to_srid, 0))
        ELSE typmod END;
    IF cardinality(dimensions) > 1 AND (checked_srid IS NULL OR must_declare_srid) THEN
        findings := findings || ('column', quote_ident(job.columns[1]), NULL,
            CASE WHEN must_declare_srid THEN 'refuse' ELSE 'warn' END,
            'Its rows differ in Z or M, so its type cannot declare the SRID.')::@extschema@._gkutm_finding;
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_survey_rows IS 'internal: tries the conversion on every row';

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
            @extschema@._gkutm_call_sql(job, '_gkutm_forward', job.columns, axis::text), job.tbl,
            '@extschema@._gkutm_surveyed', @extschema@._gkutm_call_sql(job, '_gkutm_survey', job.columns))
        INTO largest USING size[2];
    END IF;
    RETURN CASE WHEN largest >= 10::numeric ^ (size[1] - size[2])
        THEN format('Type %s is too narrow for the result %s.', type, largest) END;
END
$$;
COMMENT ON FUNCTION _gkutm_too_narrow IS 'internal: why a numeric column cannot hold its result';

CREATE OR REPLACE FUNCTION _gkutm_column_findings(job gkutm_migrations) RETURNS SETOF _gkutm_finding
    LANGUAGE sql SET search_path = pg_catalog, pg_temp
BEGIN ATOMIC
    SELECT 'column', quote_ident(col), NULL::bigint,
        CASE WHEN narrow IS NULL THEN 'convert' ELSE 'refuse' END,
        coalesce(narrow, concat_ws('; ', _gkutm_type_sql(job, axis::integer, true),
            CASE WHEN job.online THEN 'moves to the end' END,
            CASE WHEN job.keep_original THEN 'original in ' || quote_ident(kept)
                ELSE 'original not kept' END))
    FROM unnest(job.columns, _gkutm_kept_names(job)) WITH ORDINALITY AS c (col, kept, axis),
        _gkutm_too_narrow(job, axis::integer) AS narrow;
END;
COMMENT ON FUNCTION _gkutm_column_findings IS 'internal: what becomes of each column';

CREATE OR REPLACE FUNCTION _gkutm_failing_check(job gkutm_migrations, check_id oid, converted boolean, path text)
    RETURNS text LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET extra_float_digits = 3 AS $$
DECLARE
    rule record;
    failures bigint := 0;
BEGIN
    SELECT convalidated AS valid, quote_ident(relname) AS alias, pg_get_expr(conbin, conrelid) AS test,
        concat(CASE WHEN connoinherit THEN 'ONLY ' END, conrelid::regclass) AS source,
        (SELECT string_agg(concat(CASE WHEN attname = ANY (job.columns) THEN
                @extschema@._gkutm_forward_sql(job, array_position(job.columns, attname), job.columns)
                    || ' AS ' END,
                quote_ident(attname)), ', ' ORDER BY attnum)
            FROM pg_attribute WHERE attrelid = conrelid AND NOT attisdropped
                AND (attnum = ANY (conkey) OR 0 = ANY (conkey) AND attnum > 0)) AS columns
    INTO rule FROM pg_constraint AS c JOIN pg_class AS t ON t.oid = conrelid WHERE c.oid = check_id;

    -- Rows that break a NOT VALID constraint survive a rewrite, but not an UPDATE.
    IF NOT rule.valid THEN
        failures := @extschema@._gkutm_count(format('SELECT count(*) FROM %s WHERE NOT (%s)', rule.source,
            rule.test), path);
        IF failures > 0 AND job.online THEN
            RETURN format('It is NOT VALID, and the rows that break it (%s) cannot be updated in batches.',
                failures);
        END IF;
    END IF;
    IF converted THEN
        failures := @extschema@._gkutm_count(format(
            'SELECT count(*) FROM (SELECT %s FROM %s) AS %s WHERE NOT (%s)',
            rule.columns, rule.source, rule.alias, rule.test), path) - failures;
        IF failures > 0 THEN
            RETURN format('It fails on %s of the converted rows.', failures);
        END IF;
    END IF;
    RETURN NULL;
EXCEPTION WHEN data_exception OR internal_error OR plpgsql_error THEN
    RETURN format('It fails on converted rows: %s.', SQLERRM);
END
$$;
COMMENT ON FUNCTION _gkutm_failing_check IS 'internal: tries a CHECK on the rows as they will be';

CREATE OR REPLACE FUNCTION _gkutm_hazards(job gkutm_migrations, dependents _gkutm_dependent[])
    RETURNS SETOF _gkutm_finding LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp
    SET jit = off AS $$
DECLARE
    tree oid[] := ARRAY(SELECT rel FROM @extschema@._gkutm_tree(job.tbl));
BEGIN
    RETURN QUERY
    SELECT DISTINCT 'dependent', hazard.item, NULL::bigint, 'warn', hazard.detail FROM (
        SELECT 'publication ' || quote_ident(pubname),
            'Subscribers need the same columns, and must be copied anew afterwards.'
        FROM pg_publication_tables JOIN pg_class ON relname = tablename
        JOIN pg_namespace AS n ON n.oid = relnamespace
        WHERE nspname = schemaname AND pg_class.oid = ANY (tree)
        UNION ALL
        SELECT 'function ' || f.oid::regprocedure, 'A trigger runs it. ' || reason
        FROM pg_proc AS f, LATERAL (
            SELECT @extschema@._gkutm_old_values(job,
                (NULL, NULL, 'function', NULL, NULL, NULL, NULL, NULL,
                    lower(prosrc))::@extschema@._gkutm_dependent, false)
            UNION ALL SELECT 'It copies whole rows, and the table gains a column.'
            WHERE prosrc ~* '[[:<:]](new|old)[.][*]' AND (job.online OR job.keep_original)) AS found (reason)
        WHERE f.oid IN (SELECT tgfoid FROM pg_trigger WHERE tgrelid = ANY (tree)) AND reason IS NOT NULL
        UNION ALL
        SELECT d.title, format(
            'It also reads %s.%I. If it compares the two, it fails until both are migrated.',
            attrelid::regclass, attname)
        FROM unnest(dependents) AS d JOIN pg_rewrite AS r ON ev_class = d.id AND d.kind LIKE '%view'
        JOIN pg_depend ON (classid, objid, refclassid) = (r.tableoid, r.oid, d.catalog)
        JOIN pg_attribute ON (attrelid, attnum) = (refobjid, refobjsubid)
        JOIN pg_class AS t ON t.oid = attrelid
        WHERE atttypid = pg_typeof(@extschema@._gkutm_empty(0)) AND t.relkind IN ('r', 'p', 'f')
            AND NOT (t.oid = ANY (tree) AND attname = ANY (job.columns))
            AND (@extschema@._gkutm_declared(atttypmod)).srid = ANY (job.from_srids)
        UNION ALL
        SELECT d.title, 'It is built in the final swap, while the table is locked.'
        FROM unnest(dependents) AS d
        WHERE job.online AND d.kind IN ('key', 'check') AND NOT d.inherited
            AND d.definition NOT LIKE '%NOT VALID'
            AND NOT @extschema@._gkutm_has_twin(d)
    ) AS hazard (item, detail) ORDER BY 2, 5;
END
$$;
COMMENT ON FUNCTION _gkutm_hazards IS 'internal: what may go wrong around a migration that succeeds';

CREATE OR REPLACE FUNCTION _gkutm_assess(
    INOUT job gkutm_migrations, path text, OUT dependents _gkutm_dependent[], OUT findings _gkutm_finding[])
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    described @extschema@.gkutm_parameter_sets := @extschema@.gkutm_describe(job.params);
    survey record;
    convertible boolean;
    objections @extschema@._gkutm_finding[];
BEGIN
    dependents := @extschema@._gkutm_users_dependents(job, job.columns);
    IF EXISTS (SELECT FROM @extschema@._gkutm_tree(job.tbl) WHERE kind = 'f') THEN
        findings := ARRAY(SELECT f FROM @extschema@._gkutm_table_objections(job) AS f);
        RETURN;
    END IF;

    survey := @extschema@._gkutm_survey_rows(job, dependents, false);
    job := survey.job;
    findings := survey.findings || ARRAY[
        ('target', 'SRID ' || job.to_srid, NULL, NULL, @extschema@._gkutm_system_title(job.to_srid)),
        ('accuracy', described.name, NULL, NULL, @extschema@._gkutm_accuracy(described, job.params))
        ]::@extschema@._gkutm_finding[] || ARRAY(SELECT f FROM @extschema@._gkutm_column_findings(job) AS f);
    convertible := NOT EXISTS (SELECT FROM unnest(findings) AS f WHERE f.action = 'refuse');

    objections := @extschema@._gkutm_objections(job, dependents, false);
    objections := objections || ARRAY(
        WITH tried AS MATERIALIZED (
            SELECT c.oid, title, d.id IS NOT NULL AS converted
            FROM @extschema@._gkutm_tree(job.tbl) AS tree JOIN pg_constraint AS c ON conrelid = tree.rel
            LEFT JOIN unnest(dependents) AS d ON (d.catalog, d.id) = (c.tableoid, c.oid)
            WHERE contype = 'c' AND conislocal AND conname !~ '^gkutm_[0-9a-f]{8}'
                AND CASE WHEN d.id IS NULL THEN job.online AND NOT convalidated
                    ELSE convertible AND @extschema@._gkutm_checked_srid(d, job.columns[1]) IS NULL
                        AND d.title NOT IN (SELECT f.item FROM unnest(objections) AS f) END)
        SELECT ('dependent', pg_describe_object('pg_constraint'::regclass, oid, 0), NULL, 'refuse', reason)
            ::@extschema@._gkutm_finding
        FROM tried, @extschema@._gkutm_failing_check(job, oid, converted, path) AS reason
        WHERE reason IS NOT NULL ORDER BY oid);

    findings := findings || objections || ARRAY(
        SELECT ('dependent', d.title, NULL,
            CASE WHEN d.kind IN ('index', 'key') THEN 'rebuild' ELSE 'recreate' END,
            CASE WHEN d.kind = 'materialized view' AND (SELECT relispopulated FROM pg_class WHERE oid = d.id)
                    THEN 'and refresh'
                WHEN job.online AND d.kind IN ('index', 'key') AND @extschema@._gkutm_has_twin(d)
                    THEN 'writers wait for it, unless you build it CONCURRENTLY'
                WHEN @extschema@._gkutm_checked_srid(d, job.columns[1]) IS NOT NULL
                    THEN 'with SRID ' || job.to_srid END)
            ::@extschema@._gkutm_finding
        FROM unnest(dependents) AS d
        WHERE NOT d.inherited AND d.title NOT IN (SELECT f.item FROM unnest(objections) AS f))
        || ARRAY(SELECT f FROM @extschema@._gkutm_hazards(job, dependents) AS f);
    job.row_count := survey.total;
END
$$;
COMMENT ON FUNCTION _gkutm_assess IS 'internal: completes a job, and lists what it will do';

CREATE OR REPLACE FUNCTION _gkutm_plan(job gkutm_migrations, path text) RETURNS SETOF _gkutm_finding
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    earlier @extschema@.gkutm_migrations := @extschema@._gkutm_in_force(job.tbl, job.columns);
    assessed record;
BEGIN
    IF earlier.id IS NOT NULL THEN
        RETURN NEXT ('migration', @extschema@._gkutm_subject(earlier), earlier.row_count,
            CASE earlier.state WHEN 'done' THEN 'refuse' ELSE 'resume' END,
            format('Its migration to SRID %s is %s.', earlier.to_srid,
                earlier.state))::@extschema@._gkutm_finding;
        IF earlier.state <> 'running' THEN
            RETURN;
        END IF;
        job := earlier;
    END IF;
    assessed := @extschema@._gkutm_assess(job, path);
    RETURN QUERY SELECT * FROM unnest(assessed.findings);
END
$$;
COMMENT ON FUNCTION _gkutm_plan IS 'internal: the lines of a job''s plan';

CREATE OR REPLACE FUNCTION gkutm_plan(
    tbl regclass, col name, params gkutm_params, to_srid integer DEFAULT NULL,
    keep_original boolean DEFAULT true, batch_size integer DEFAULT NULL,
    gk_zone integer DEFAULT NULL, ellipsoidal_z boolean DEFAULT false)
    RETURNS TABLE (topic text, item text, row_count bigint, action text, detail text) LANGUAGE sql ROWS 20
BEGIN ATOMIC
    SELECT * FROM _gkutm_plan(
        _gkutm_job(tbl, ARRAY[col], params, to_srid, keep_original, batch_size, gk_zone, ellipsoidal_z),
            _gkutm_path());
END;
COMMENT ON FUNCTION gkutm_plan IS 'what gkutm_migrate would do or refuse; changes nothing';

CREATE OR REPLACE FUNCTION gkutm_plan_columns(
    tbl regclass, easting_col name, northing_col name, params gkutm_params, to_srid integer DEFAULT NULL,
    keep_original boolean DEFAULT true, batch_size integer DEFAULT NULL,
    gk_zone integer DEFAULT NULL, height_col name DEFAULT NULL)
    RETURNS TABLE (topic text, item text, row_count bigint, action text, detail text) LANGUAGE sql ROWS 20
BEGIN ATOMIC
    SELECT * FROM _gkutm_plan(
        _gkutm_job(tbl, _gkutm_coordinate_columns(easting_col, northing_col, height_col), params, to_srid,
            keep_original, batch_size, gk_zone, height_col IS NOT NULL), _gkutm_path());
END;
COMMENT ON FUNCTION gkutm_plan_columns IS 'what gkutm_migrate_columns would do or refuse; changes nothing';

-- A plan's refusals as an error, and its hazards as warnings. The conversion itself warns of rows.
CREATE OR REPLACE FUNCTION _gkutm_approve(INOUT job gkutm_migrations, path text, OUT dependents _gkutm_dependent[])
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    assessed record := @extschema@._gkutm_assess(job, path);
    hazard @extschema@._gkutm_finding;
BEGIN
    PERFORM @extschema@._gkutm_refuse(job, 'migrate', assessed.findings);
    FOREACH hazard IN ARRAY assessed.findings LOOP
        IF hazard.action = 'warn' AND hazard.topic <> 'rows' THEN
            RAISE WARNING USING MESSAGE = hazard.item || ' needs attention', DETAIL = hazard.detail;
        END IF;
    END LOOP;
    job := assessed.job;
    dependents := assessed.dependents;
END
$$;
COMMENT ON FUNCTION _gkutm_approve IS 'internal: completes a job, or refuses it';
