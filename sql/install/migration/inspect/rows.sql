-- Tries the conversion on every row before anything changes. That finds the bad rows, the systems
-- that a column holds, the one target that suits most rows, and the geometries that will turn invalid.

CREATE OR REPLACE FUNCTION _gkutm_longest_edge(geom geometry) RETURNS float8
    AS 'MODULE_PATHNAME', 'gkutm_longest_edge' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 3;
COMMENT ON FUNCTION _gkutm_longest_edge IS 'internal: the length of the longest straight edge of a geometry';

CREATE OR REPLACE FUNCTION _gkutm_is_fragile(geom geometry, rounding_m float8) RETURNS boolean
    AS 'MODULE_PATHNAME', 'gkutm_is_fragile' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION _gkutm_is_fragile IS
    'internal: whether a vertex lies so near an edge that a conversion could make the geometry invalid';

-- GEOS does not take surfaces of triangles, and the flags keep it from printing a notice.
CREATE OR REPLACE FUNCTION _gkutm_is_valid(geom geometry) RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN CASE WHEN st_geometrytype(geom) IN ('ST_Tin', 'ST_PolyhedralSurface', 'ST_Triangle') THEN true
        ELSE st_isvalid(CASE st_geometrytype(geom) WHEN 'ST_GeometryCollection' THEN st_collectionextract(geom, 3)
            ELSE geom END, 0) END;
COMMENT ON FUNCTION _gkutm_is_valid IS 'internal: ST_IsValid, for every type of geometry';

-- A private SRID that equals a supported one on the set's datum is relabelled. The set carries any other.
CREATE OR REPLACE FUNCTION _gkutm_with_private_srids(conversion _gkutm_conversion, srids integer[])
    RETURNS _gkutm_conversion
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    own record;
BEGIN
    FOR own IN
        SELECT srid, same_as, datum = (@extschema@.gkutm_describe(conversion.params)).source_datum AS on_datum,
            datum IN ('wgs84', 'etrs89') AS is_global
        FROM (SELECT srid FROM unnest(srids) AS srid WHERE NOT @extschema@._gkutm_is_supported(srid)
            AND srid <> ALL (coalesce(conversion.private_srids, '{}'))
                AND NOT @extschema@._gkutm_is_plane(conversion.params) ORDER BY srid) AS private,
            @extschema@._gkutm_system_of(conversion.params, srid)
    LOOP
        IF own.same_as IS NULL AND (own.on_datum OR own.is_global) THEN
            conversion.params := @extschema@.gkutm_with_system(conversion.params, own.srid);
        ELSIF own.on_datum THEN
            conversion.private_srids := array_append(conversion.private_srids, own.srid);
            conversion.identified_srids := array_append(conversion.identified_srids, own.same_as);
        END IF;
    END LOOP;
    RETURN conversion;
END
$$;
COMMENT ON FUNCTION _gkutm_with_private_srids IS
    'internal: a conversion that accepts the private ones among some SRIDs';

CREATE OR REPLACE FUNCTION _gkutm_classes(survey _gkutm_survey) RETURNS TABLE (
    n bigint, srid integer, system integer, target integer, dimensions text, empty boolean, bad boolean,
    warns boolean) LANGUAGE sql IMMUTABLE PARALLEL SAFE ROWS 3
BEGIN ATOMIC
    SELECT survey.tally[i + 1], parts.*
    FROM generate_series(1, cardinality(survey.tally), 2) AS i, _gkutm_class_parts(survey.tally[i]) AS parts;
END;
COMMENT ON FUNCTION _gkutm_classes IS 'internal: the classes of a change''s rows, with their counts';

CREATE OR REPLACE FUNCTION _gkutm_fragile_sql(change _gkutm_change) RETURNS text LANGUAGE plpgsql STABLE
    SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN format('%s(%I, %s)', '@extschema@._gkutm_is_fragile', change.columns[1],
        coalesce(10.0 ^ -(change.options ->> 'decimals')::integer,
            0) + coalesce((change.options ->> 'tolerance')::numeric, 0));
END
$$;
COMMENT ON FUNCTION _gkutm_fragile_sql IS 'internal: whether the geometry of a row could turn invalid';

CREATE OR REPLACE FUNCTION _gkutm_survey_once(draft _gkutm_change, declared_srid integer, found_srids integer[],
    OUT survey _gkutm_survey)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    survey := ROW(draft, declared_srid, found_srids, NULL, NULL, NULL, NULL);
    EXECUTE format('SELECT %s(%s), count(*), %s FROM %s', '@extschema@._gkutm_tally',
        @extschema@._gkutm_call_sql(draft.conversion, '_gkutm_classify', @extschema@._gkutm_identifiers(draft.columns)),
        CASE WHEN draft.kind = 'geometry'
            AND @extschema@._gkutm_may_have_edges((@extschema@._gkutm_column_srid(draft.tbl, draft.columns[1])).typmod)
            THEN format('max(%s(%I)), bool_or(%s)', '@extschema@._gkutm_longest_edge', draft.columns[1],
                @extschema@._gkutm_fragile_sql(draft))
            ELSE 'NULL, NULL' END, draft.tbl)
    INTO survey.tally, survey.total, survey.longest_edge, survey.has_fragile;
-- The planner reads the expressions of the table's indexes, under the search path of this function.
EXCEPTION WHEN undefined_function OR undefined_object THEN
    RAISE USING ERRCODE = SQLSTATE, MESSAGE = format('cannot read table %s: %s', draft.tbl, SQLERRM),
        DETAIL = 'An index on it seems to call a function that depends on the search path.',
        HINT = 'Give that function a path of its own: ALTER FUNCTION ... SET search_path FROM CURRENT';
END
$$;
COMMENT ON FUNCTION _gkutm_survey_once IS 'internal: one pass over the rows of a change';

CREATE OR REPLACE FUNCTION _gkutm_survey_rows(draft _gkutm_change, OUT survey _gkutm_survey) LANGUAGE plpgsql
    SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    declared_srid integer := coalesce((draft.conversion).from_srid, (@extschema@._gkutm_column_srid(draft.tbl,
        draft.columns[1])).srid);
BEGIN
    draft.conversion := @extschema@._gkutm_with_private_srids(draft.conversion, ARRAY[declared_srid]);
    survey := @extschema@._gkutm_survey_once(draft, declared_srid, NULL);

    -- Where no SRID is declared, bad rows may just have a private one. Only they cost further passes.
    IF declared_srid IS NULL AND draft.kind = 'geometry' AND EXISTS (SELECT FROM @extschema@._gkutm_classes(survey)
        WHERE bad) THEN
        EXECUTE format('SELECT ARRAY(SELECT DISTINCT %s.st_srid(%I) FROM %s WHERE %2$I IS NOT NULL LIMIT 100)',
            @extschema@._gkutm_postgis_schema(), draft.columns[1], draft.tbl) INTO survey.found_srids;
        draft.conversion := @extschema@._gkutm_with_private_srids(draft.conversion, survey.found_srids);
        IF draft.conversion::text <> (survey.draft).conversion::text THEN
            survey := @extschema@._gkutm_survey_once(draft, NULL, survey.found_srids);
        END IF;
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_survey_rows IS 'internal: tries the conversion on every row of a change';

-- An empty geometry stands in for the rows of an empty table.
CREATE OR REPLACE FUNCTION _gkutm_try_declared_srid(survey _gkutm_survey, OUT target integer, OUT fault text)
    LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT nullif(class.target, 0),
        CASE WHEN class.bad THEN _gkutm_reason(stand_in, c.params, c.to_srid, c.gk_zone, false) END
    FROM unnest(ARRAY[(survey.draft).conversion]) AS c,
        _gkutm_empty(_gkutm_supported_srid(c, survey.declared_srid)) AS stand_in,
        _gkutm_class_parts(_gkutm_classify(stand_in, c.params, c.to_srid, c.gk_zone, false)) AS class;
END;
COMMENT ON FUNCTION _gkutm_try_declared_srid IS 'internal: where a column''s declared SRID would go, or why it cannot';

-- Tables that are in different systems no longer join, so all changes get one target. Unless the caller
-- or the set names it, it is the zone of most rows, and the rows of other zones are tried again in it.
CREATE OR REPLACE FUNCTION _gkutm_with_one_target(surveys _gkutm_survey[]) RETURNS SETOF _gkutm_survey LANGUAGE plpgsql
    SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    to_srid integer := coalesce(
        (surveys[1]).draft.conversion.to_srid,
        (SELECT target FROM unnest(surveys) AS s, @extschema@._gkutm_classes(s) WHERE NOT bad
            GROUP BY target ORDER BY sum(n) FILTER (WHERE NOT empty) DESC NULLS LAST, target LIMIT 1),
        (SELECT mode() WITHIN GROUP (ORDER BY target) FROM unnest(surveys) AS s,
            @extschema@._gkutm_try_declared_srid(s)));
    survey @extschema@._gkutm_survey;
BEGIN
    FOREACH survey IN ARRAY surveys LOOP
        survey.draft.conversion.to_srid := to_srid;
        IF EXISTS (SELECT FROM @extschema@._gkutm_classes(survey) WHERE NOT bad AND target <> to_srid) THEN
            survey := @extschema@._gkutm_survey_once(survey.draft, survey.declared_srid, survey.found_srids);
        END IF;
        RETURN NEXT survey;
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_with_one_target IS 'internal: chooses the target of some changes';

CREATE OR REPLACE FUNCTION _gkutm_dimensions(survey _gkutm_survey) RETURNS text[]
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN ARRAY(SELECT DISTINCT dimensions FROM _gkutm_classes(survey) WHERE NOT bad);
COMMENT ON FUNCTION _gkutm_dimensions IS 'internal: which of '''', Z, M and ZM a change''s rows have';

-- A view has no CHECK, so for a view the type must declare the SRID.
CREATE OR REPLACE FUNCTION _gkutm_surveyed_change(survey _gkutm_survey, for_view boolean, OUT change _gkutm_change)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp
    SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    declared record := @extschema@._gkutm_column_srid((survey.draft).tbl, (survey.draft).columns[1]);
    dimensions text[] := @extschema@._gkutm_dimensions(survey);
    conversion @extschema@._gkutm_conversion := (survey.draft).conversion;
BEGIN
    SELECT coalesce(array_agg(coalesce(conversion.private_srids[array_position(conversion.identified_srids, srid)],
        srid)
            ORDER BY n DESC, srid, system), '{}'),
        coalesce(array_agg(system ORDER BY n DESC, srid, system), '{}')
    INTO conversion.from_srids, conversion.from_systems
    FROM (SELECT srid, system, sum(n) AS n FROM @extschema@._gkutm_classes(survey)
        WHERE NOT bad AND (system <> 0 OR NOT empty) GROUP BY srid, system) AS source;
    IF conversion.from_srids = '{}' AND survey.declared_srid IS NOT NULL THEN
        conversion.from_srids := ARRAY[survey.declared_srid];
        conversion.from_systems := ARRAY[@extschema@._gkutm_supported_srid(conversion, survey.declared_srid)];
    END IF;

    change := survey.draft;
    change.conversion := conversion;
    change.value_count := (SELECT coalesce(sum(n), 0) FROM @extschema@._gkutm_classes(survey));
    -- A modifier also fixes the dimensions, so a column without one gets one only if its rows agree.
    change.from_typmod := declared.typmod;
    change.to_typmod := CASE
        WHEN declared.typmod >= 0 THEN @extschema@._gkutm_typmod(@extschema@._gkutm_typmod_shape(declared.typmod),
            coalesce(conversion.to_srid, 0))
        WHEN declared.typmod < 0 AND (declared.checked_srid IS NULL OR for_view) AND cardinality(dimensions) <= 1
            THEN @extschema@._gkutm_typmod(concat('Geometry', dimensions[1]), coalesce(conversion.to_srid, 0))
        ELSE declared.typmod END;
END
$$;
COMMENT ON FUNCTION _gkutm_surveyed_change IS
    'internal: a change with the sources and the types that its rows call for';

CREATE OR REPLACE FUNCTION _gkutm_source_lines(surveys _gkutm_survey[]) RETURNS _gkutm_finding[]
    LANGUAGE sql STABLE SET jit = off
    RETURN ARRAY(
        SELECT _gkutm_change_line(c.draft, 'rows',
            concat_ws(', ',
                CASE WHEN (c.draft).kind = 'geometry' OR source.srid <> 0
                    THEN 'SRID ' || coalesce(private, source.srid) END,
                CASE WHEN private IS NOT NULL THEN 'the same as ' || source.srid END,
                CASE WHEN all_empty AND system = 0 THEN 'empty' ELSE 'zone ' || known.zone END,
                CASE WHEN system < 0 THEN 'no prefix' END),
            'convert', known.name, n)
        FROM unnest(surveys) WITH ORDINALITY AS c
        CROSS JOIN LATERAL (
            SELECT srid, system, sum(n)::bigint, bool_and(empty),
                (c.draft).conversion.private_srids[array_position((c.draft).conversion.identified_srids, srid)]
            FROM _gkutm_classes(surveys[c.ordinality]) WHERE NOT bad GROUP BY srid, system
        ) AS source (srid, system, n, all_empty, private)
        LEFT JOIN _gkutm_system_of((c.draft).conversion.params, abs(system)) AS known ON true
        ORDER BY c.ordinality, source.srid, known.zone, system);
COMMENT ON FUNCTION _gkutm_source_lines IS 'internal: how many rows of each change are in each system';

-- The conversion knows best what is wrong with a geometry, so the hint is the one that its error would have.
CREATE OR REPLACE FUNCTION _gkutm_faulty_row_lines(change _gkutm_change, whole_database boolean)
    RETURNS _gkutm_finding[] LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    operands text[] := @extschema@._gkutm_identifiers(change.columns);
    lines @extschema@._gkutm_finding[] := ARRAY(
        SELECT @extschema@._gkutm_change_line(change, topic, item, action, detail, row_count, CASE
            WHEN action = 'refuse' AND whole_database
            THEN @extschema@._gkutm_declare_sql('excluded', change.tbl::text, change.columns[1]) END)
        FROM @extschema@._gkutm_rows_by_reason(change, 'rows', @extschema@._gkutm_call_sql(change.conversion,
            '_gkutm_reason', operands),
            format('CASE WHEN (%s(%s)).bad THEN ''refuse'' ELSE ''warn'' END', '@extschema@._gkutm_class_parts',
                @extschema@._gkutm_call_sql(change.conversion, '_gkutm_classify', operands))));
    hint text;
BEGIN
    IF change.kind = 'geometry' AND (lines[1]).action = 'refuse' AND (lines[1]).row_count = change.value_count THEN
        EXECUTE format('SELECT %s FROM %s WHERE %I IS NOT NULL LIMIT 1',
            @extschema@._gkutm_call_sql(change.conversion, '_gkutm_hint', operands), change.tbl, change.columns[1])
                INTO hint;
    END IF;
    RETURN lines || ARRAY(SELECT @extschema@._gkutm_change_line(change, 'hint', (lines[1]).item, NULL, hint)
        WHERE hint IS NOT NULL);
END
$$;
COMMENT ON FUNCTION _gkutm_faulty_row_lines IS
    'internal: the rows with an error or a warning, and the hint for an error that all rows have';

CREATE OR REPLACE FUNCTION _gkutm_row_lines(survey _gkutm_survey, for_view boolean,
    whole_database boolean DEFAULT false) RETURNS _gkutm_finding[]
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp
    SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    draft @extschema@._gkutm_change := survey.draft;
    found record;
    fault text;
    lines @extschema@._gkutm_finding[] := ARRAY[]::@extschema@._gkutm_finding[];
BEGIN
    SELECT coalesce(sum(n), 0)::bigint AS filled, bool_or(bad OR warns) AS faulty,
        coalesce(bool_and(system = 0 AND empty AND NOT bad), true) AS nowhere
    INTO found FROM @extschema@._gkutm_classes(survey);
    draft.value_count := found.filled;

    IF survey.total > found.filled THEN
        lines := lines || @extschema@._gkutm_change_line(draft, 'rows', 'NULL', 'keep', NULL,
            survey.total - found.filled);
    END IF;
    IF found.faulty THEN
        lines := lines || @extschema@._gkutm_faulty_row_lines(draft, whole_database);
    END IF;
    IF found.filled = 0 THEN
        fault := (@extschema@._gkutm_try_declared_srid(survey)).fault;
    END IF;
    IF fault IS NOT NULL THEN
        lines := lines || @extschema@._gkutm_column_line(draft, 'refuse', fault);
    ELSIF found.nowhere AND coalesce(survey.declared_srid, 0) = 0 AND (draft.conversion).gk_zone IS NULL
        AND draft.kind = 'geometry' THEN
        lines := lines || @extschema@._gkutm_column_line(draft, 'warn',
            format('It is empty and has no SRID, so nothing shows that it is in the old system. It gets SRID %s.',
                (draft.conversion).to_srid));
    END IF;
    IF cardinality(@extschema@._gkutm_dimensions(survey)) > 1 AND (for_view OR survey.declared_srid IS NULL) THEN
        lines := lines || @extschema@._gkutm_column_line(draft, CASE WHEN for_view THEN 'refuse' ELSE 'warn' END,
            'Its rows differ in Z or M, so its type cannot declare the SRID.');
    END IF;
    RETURN lines;
END
$$;
COMMENT ON FUNCTION _gkutm_row_lines IS 'internal: what a plan says of the rows of a change, beside their systems';

-- Contacts with other geometries add vertices on an edge's own line, so only a geometry's own are tried.
CREATE OR REPLACE FUNCTION _gkutm_validity_lines(change _gkutm_change, whole_database boolean)
    RETURNS SETOF _gkutm_finding LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    col name := change.columns[1];
BEGIN
    change.conversion.portable := false;
    RETURN QUERY
    SELECT tbl, f.col, topic, format('column %s.%I', tbl, f.col), row_count, action,
        format('%s of its geometries are valid now, and will not be: %s', row_count, detail),
        CASE WHEN whole_database AND NOT coalesce(change.options ? 'contacts', false)
            THEN @extschema@._gkutm_declare_sql('contacts', ARRAY[tbl]::text) END
    FROM @extschema@._gkutm_rows_by_reason(change, 'validity', text '''invalid''::text', text '''warn''::text',
        format('CASE WHEN %s THEN NOT %s(%s) AND %2$s(%4$I) END', @extschema@._gkutm_fragile_sql(change),
            '@extschema@._gkutm_is_valid',
            (@extschema@._gkutm_new_values(change, false, @extschema@._gkutm_with_contacts_sql(change, change.columns,
                format('%s(%I)', '@extschema@._gkutm_vertices', col)))).expressions[1], col)) AS f;
END
$$;
COMMENT ON FUNCTION _gkutm_validity_lines IS 'internal: the geometries that the conversion makes invalid';

CREATE OR REPLACE FUNCTION _gkutm_column_lines(change _gkutm_change) RETURNS _gkutm_finding[] LANGUAGE plpgsql
    SET search_path = pg_catalog, pg_temp
    SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    decimals integer := (change.options ->> 'decimals')::integer;
BEGIN
    RETURN ARRAY(
        SELECT @extschema@._gkutm_line(change.tbl, change.columns[axis], 'column', quote_ident(change.columns[axis]),
            CASE WHEN narrow IS NULL THEN 'convert' ELSE 'refuse' END,
            coalesce(narrow, concat_ws('; ', @extschema@._gkutm_type_sql(change, axis, true),
                CASE WHEN change.online THEN 'moves to the end' END, 'rounded to ' || decimals || ' decimals',
                'heights through ' || (@extschema@.gkutm_describe((change.options ->> 'model')::@extschema@.gkutm_params)).name,
                coalesce('original in ' || coalesce((change.originals).side_table,
                    quote_ident((change.originals).columns[axis])),
                    'original not kept'))))
        FROM generate_subscripts(change.columns, 1) AS axis, LATERAL (SELECT CASE
            WHEN CASE WHEN decimals < 7 THEN @extschema@._gkutm_new_unit(change.conversion) = 'degrees' END
                THEN 'Degrees need at least 7 decimals.'
            WHEN change.kind = 'position' THEN @extschema@._gkutm_too_narrow(change, axis) END) AS n (narrow));
END
$$;
COMMENT ON FUNCTION _gkutm_column_lines IS 'internal: what becomes of each column of a change';
