-- Finds the geometry columns of a whole database that are on the datum of a set, and says why each
-- of the others is left alone.

CREATE OR REPLACE FUNCTION _gkutm_types_around_geometry() RETURNS SETOF regtype LANGUAGE sql STABLE PARALLEL SAFE
BEGIN ATOMIC
    WITH RECURSIVE parts (whole, part) AS MATERIALIZED (
        SELECT oid, greatest(typbasetype, typelem) FROM pg_type WHERE typbasetype <> 0 OR typelem <> 0
        UNION ALL SELECT reltype, atttypid FROM pg_class JOIN pg_attribute ON attrelid = oid WHERE relkind = 'c'),
    found (type) AS (
        SELECT _gkutm_geometry_type()::oid UNION SELECT whole FROM found JOIN parts ON part = type)
    SELECT type FROM found WHERE type <> pg_typeof(NULL::gkutm_hidden_geometry)::oid;
END;
COMMENT ON FUNCTION _gkutm_types_around_geometry IS
    'internal: geometry, and the domains, arrays and composite types that are made of it';

-- `declared_srid` is NULL if only the rows can show whether a column is on the datum. `action` is NULL if
-- it may be converted. This reads only the catalogs, so it can run before the tables are locked.
CREATE OR REPLACE FUNCTION _gkutm_candidates(request _gkutm_request) RETURNS TABLE (draft _gkutm_change,
    declared_srid integer, action text, detail text)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    old_datum text := (@extschema@.gkutm_describe((request.conversion).params)).source_datum;
BEGIN
    RETURN QUERY
    WITH columns AS MATERIALIZED (
        SELECT c.*, declared.srid FROM @extschema@._gkutm_user_columns(request.schemas) AS c,
            @extschema@._gkutm_column_srid(tbl, col) AS declared
        WHERE type IN (SELECT @extschema@._gkutm_types_around_geometry())
    ), systems AS MATERIALIZED (
        SELECT used.srid, s.datum AS its_datum
        FROM (SELECT DISTINCT srid FROM columns WHERE srid IS NOT NULL) AS used
        LEFT JOIN @extschema@._gkutm_system_of((request.conversion).params, used.srid) AS s ON true
    ), recorded AS MATERIALIZED (
        SELECT (change).tbl, state, (change).conversion.to_srid, (change).columns[1] AS converted,
            (@extschema@._gkutm_kept_columns(change))[1] AS kept, (@extschema@._gkutm_shadows(change))[1] AS shadow
        FROM @extschema@._gkutm_in_force(NULL) WHERE NOT reloaded)
    SELECT @extschema@._gkutm_draft(request, 'geometry', c.tbl, ARRAY[c.col]), c.srid, verdict.*
    FROM columns AS c LEFT JOIN systems USING (srid)
    LEFT JOIN recorded AS r ON (r.tbl, r.converted) = (c.tbl, c.col)
    LEFT JOIN LATERAL (
        SELECT 'keep', 'It is declared as excluded.' WHERE (c.tbl, c.col) IN (SELECT *
            FROM @extschema@._gkutm_excluded())
        UNION ALL SELECT 'refuse', 'It has an unfinished online migration. Finish that, or call gkutm_abandon.'
            WHERE r.state = 'running'
        UNION ALL SELECT 'keep', format('It is already migrated, to SRID %s.', r.to_srid) WHERE r.state IS NOT NULL
        UNION ALL SELECT 'warn', format('It stays in SRID %s, which is on datum %s. It needs a set for that datum.',
            c.srid, its_datum)
            WHERE its_datum NOT IN (old_datum, 'wgs84', 'etrs89')
        UNION ALL SELECT 'keep', format('It has SRID %s, which is %s.', c.srid, coalesce('on datum ' || its_datum,
            'not supported'))
            WHERE c.srid IS NOT NULL AND its_datum IS DISTINCT FROM old_datum
        UNION ALL SELECT 'keep', 'It is generated, and follows the columns that it is computed from.' WHERE generated
        UNION ALL SELECT 'warn', format('Its type is %s, which gkutm does not convert. Change it to geometry first.',
            type)
            WHERE type <> @extschema@._gkutm_geometry_type()
        UNION ALL SELECT 'warn', 'It is in a foreign table. Convert its rows on their own server.' WHERE kind = 'f'
        UNION ALL SELECT 'warn', 'Its table belongs to an extension. Convert it with gkutm_migrate, '
            'if the extension allows that.' WHERE in_extension
        LIMIT 1) AS verdict ON true
    WHERE NOT EXISTS (SELECT FROM recorded AS own WHERE own.tbl = c.tbl AND c.col IN (own.kept, own.shadow))
    ORDER BY c.tbl::text COLLATE "C", c.number;
END
$$;
COMMENT ON FUNCTION _gkutm_candidates IS 'internal: the geometry columns of some schemas';

-- Why a column that declares no SRID is not taken; NULL if it is.
CREATE OR REPLACE FUNCTION _gkutm_why_not_on_datum(survey _gkutm_survey, old_srids integer[]) RETURNS text
    LANGUAGE sql STABLE
    RETURN CASE
        WHEN survey.declared_srid IS NOT NULL OR survey.found_srids OPERATOR(pg_catalog.&&) old_srids
            OR (survey.draft).conversion.private_srids IS NOT NULL
            OR EXISTS (SELECT FROM _gkutm_classes(survey) WHERE NOT bad AND system <> 0) THEN NULL
        WHEN survey.found_srids IS NULL THEN 'It is empty and has no SRID.'
        WHEN survey.found_srids = '{0}' THEN 'It has no SRID, and its coordinates do not fit the parameter set.'
        ELSE format('Its rows have SRID %s, on another datum.', array_to_string(survey.found_srids[:5], ', ')) END;
COMMENT ON FUNCTION _gkutm_why_not_on_datum IS 'internal: why a column is left alone, judged by its rows';

-- A copy of a migrated table has its kept column too, but no record says so.
CREATE OR REPLACE FUNCTION _gkutm_kept_copy_lines(surveys _gkutm_survey[]) RETURNS _gkutm_finding[] LANGUAGE sql STABLE
    SET search_path = pg_catalog, pg_temp
    RETURN ARRAY(
        SELECT _gkutm_column_line(draft, 'warn',
            format('It looks like a copy of the originals of column %I, and is converted too.', converted),
            _gkutm_declare_sql('excluded', (draft).tbl::text, (draft).columns[1]))
        FROM unnest(surveys), substring((draft).columns[1], '^(.*)_gk[0-9]*$') AS converted
        WHERE CASE WHEN converted IS NOT NULL THEN (_gkutm_column_srid((draft).tbl, converted)).srid IN (SELECT to_srid
            FROM gkutm_migrations) END);
COMMENT ON FUNCTION _gkutm_kept_copy_lines IS 'internal: the columns that seem to be copies of a kept column';

CREATE OR REPLACE FUNCTION _gkutm_survey_database(request _gkutm_request, OUT taken _gkutm_survey[],
    OUT lines _gkutm_finding[])
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    old_srids integer[] := @extschema@._gkutm_datum_srids((request.conversion).params);
    surveys @extschema@._gkutm_survey[];
    reported_at timestamptz := clock_timestamp();
    c record;
    draft @extschema@._gkutm_change;
    unreadable @extschema@._gkutm_finding[];
BEGIN
    FOR c IN SELECT *, row_number() OVER () AS number, count(*) OVER () AS total
        FROM @extschema@._gkutm_candidates(request) LOOP
        draft := c.draft;
        unreadable := CASE WHEN c.action IS NULL THEN @extschema@._gkutm_unreadable_lines(draft) END;
        IF c.action IS NOT NULL THEN
            lines := array_append(lines, @extschema@._gkutm_column_line(draft, c.action, c.detail));
        ELSIF cardinality(unreadable) = 0 THEN
            draft.options := @extschema@._gkutm_geometry_options(draft.tbl, draft.columns[1]);
            surveys := array_append(surveys, @extschema@._gkutm_survey_rows(draft));
        ELSIF c.declared_srid IS NOT NULL THEN
            lines := lines || unreadable;
        ELSE
            lines := array_append(lines, @extschema@._gkutm_column_line(draft, 'warn',
                'Its rows could not be read, and it is left alone. ' || (unreadable[1]).detail));
        END IF;
        reported_at := @extschema@._gkutm_report_progress(reported_at, 'trying the rows of each column', c.number,
            c.total);
    END LOOP;

    -- If one table of a topology is taken, so are the others.
    WITH judged AS (
        SELECT survey, @extschema@._gkutm_why_not_on_datum(survey, old_srids) AS why_not,
            @extschema@._gkutm_topology_of((survey.draft).tbl) AS topology, row_number() OVER () AS place
        FROM unnest(surveys) AS survey
    ), decided AS (
        SELECT *, why_not IS NULL OR topology IS NOT NULL AND bool_or(why_not IS NULL) OVER (PARTITION BY topology)
            AS take
        FROM judged)
    SELECT coalesce(array_agg(survey ORDER BY place) FILTER (WHERE take), '{}'),
        lines || array_agg(@extschema@._gkutm_column_line((survey).draft, 'keep', why_not) ORDER BY place)
            FILTER (WHERE NOT take)
    INTO taken, lines FROM decided;
    lines := lines || @extschema@._gkutm_kept_copy_lines(taken);
END
$$;
COMMENT ON FUNCTION _gkutm_survey_database IS
    'internal: tries the rows of the candidates, and takes those that are on the datum';

-- A declaration is due if it names values that are still there, and that no migration in force has converted.
CREATE OR REPLACE FUNCTION _gkutm_declared_drafts(request _gkutm_request) RETURNS SETOF _gkutm_change
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    d record;
    draft @extschema@._gkutm_change;
BEGIN
    FOR d IN
        SELECT kind, tbl, @extschema@._gkutm_column_names(tbl, columns) AS cols, input_columns,
            @extschema@._gkutm_function_of(func) AS func, options
        FROM @extschema@.gkutm_declarations
        WHERE to_regproc('@extschema@.' || quote_ident('_gkutm_inspect_' || kind)) IS NOT NULL AND num_nonnulls(tbl,
            func) = 1
        ORDER BY declared_at, id
    LOOP
        draft := @extschema@._gkutm_draft(request, d.kind, d.tbl, coalesce(d.cols, '{}'));
        draft.func := d.func;
        draft.inputs := @extschema@._gkutm_column_names(d.tbl, d.input_columns);
        draft.options := d.options;
        CONTINUE WHEN NOT @extschema@._gkutm_in_scope(request, draft) OR array_position(d.cols, NULL) > 0
            OR EXISTS (SELECT FROM @extschema@._gkutm_excluded() WHERE tbl = d.tbl AND col = ANY (d.cols))
            OR EXISTS (SELECT FROM @extschema@.gkutm_migrations AS m WHERE m.state IN ('running', 'refreshing', 'done')
                AND (m.tbl = d.tbl AND @extschema@._gkutm_column_names(m.tbl, m.current_columns) && d.cols
                    OR @extschema@._gkutm_function_of(m.func) = d.func)
                AND NOT EXISTS (SELECT FROM @extschema@._gkutm_in_force(m.tbl) WHERE reloaded AND m.tbl IS NOT NULL));
        RETURN NEXT draft;
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_declared_drafts IS
    'internal: the changes that the declarations ask for, before their kinds have inspected them';
