-- Tests finished migrations against their originals, against PROJ, and against what must hold in any case.
-- A test that cannot be made gives NULL and the reason. Each is one or two joins, and keeps to work_mem.

--#since 0.3.0
CREATE TYPE _gkutm_test AS (passed boolean, detail text);
--#end
COMMENT ON TYPE _gkutm_test IS 'internal: the result of one test of gkutm_verify';

-- Originals that the caller cannot read count as missing.
CREATE OR REPLACE FUNCTION _gkutm_finished_changes(schemas name[]) RETURNS _gkutm_change[] LANGUAGE plpgsql
    SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    request @extschema@._gkutm_request := @extschema@._gkutm_revert_request(NULL, NULL, schemas, true, 'pg_catalog');
    change @extschema@._gkutm_change;
    changes @extschema@._gkutm_change[];
BEGIN
    FOR change IN SELECT (m.change).* FROM @extschema@._gkutm_in_force(NULL) AS m
        WHERE state = 'done' AND @extschema@._gkutm_in_scope(request, m.change) AND array_position((m.change).columns,
            NULL) IS NULL
    LOOP
        change.value_count := (SELECT row_count FROM @extschema@.gkutm_migrations WHERE id = change.id);
        IF EXISTS (SELECT FROM @extschema@.gkutm_migrations,
            @extschema@._gkutm_unreadable(@extschema@._gkutm_table_of(original_columns[1])) WHERE id = change.id) THEN
            change.originals := NULL;
        END IF;
        changes := array_append(changes, change);
    END LOOP;
    IF changes IS NULL THEN
        RAISE undefined_object USING MESSAGE = 'there is no finished migration',
            HINT = 'The table gkutm_migrations lists the migrations.';
    END IF;
    RETURN changes;
END
$$;
COMMENT ON FUNCTION _gkutm_finished_changes IS 'internal: the finished migrations of some schemas';

CREATE OR REPLACE FUNCTION _gkutm_originals_table(change _gkutm_change) RETURNS text LANGUAGE sql STABLE
    RETURN coalesce((change.originals).side_table, change.tbl::text);
COMMENT ON FUNCTION _gkutm_originals_table IS 'internal: the table that has the columns with the originals of a change';

CREATE OR REPLACE FUNCTION _gkutm_saved_values_sql(change _gkutm_change) RETURNS text[] LANGUAGE sql STABLE
    RETURN _gkutm_with_contacts_sql(change, (change.originals).columns, 'gkutm_contacts');
COMMENT ON FUNCTION _gkutm_saved_values_sql IS
    'internal: what was converted, as expressions on the table of the originals';

-- With a key, a value must be the conversion of its own row's original. Without one, any original will do.
CREATE OR REPLACE FUNCTION _gkutm_has_row_key(change _gkutm_change) RETURNS boolean LANGUAGE sql STABLE
    RETURN coalesce((change.originals).key_columns = ARRAY(SELECT col FROM _gkutm_key(change.tbl)), false)
        AND NOT EXISTS (SELECT FROM pg_inherits JOIN pg_class ON oid = inhrelid WHERE inhparent = change.tbl
            AND NOT relispartition);
COMMENT ON FUNCTION _gkutm_has_row_key IS 'internal: whether the row digests of a side table tell all rows apart';

CREATE OR REPLACE FUNCTION _gkutm_test_rows(change _gkutm_change) RETURNS _gkutm_test LANGUAGE sql
    RETURN (SELECT ROW(found = change.value_count, format('%s rows were migrated, and the table has %s.',
        change.value_count, found))::_gkutm_test
        FROM _gkutm_count('SELECT count(*) FROM ' || change.tbl::text) AS found);
COMMENT ON FUNCTION _gkutm_test_rows IS 'internal: whether the rows are all there';

CREATE OR REPLACE FUNCTION _gkutm_test_conversion(change _gkutm_change) RETURNS _gkutm_test LANGUAGE plpgsql
    SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    new_values @extschema@._gkutm_new_values := @extschema@._gkutm_new_values(change, false,
        @extschema@._gkutm_saved_values_sql(change));
    side record;
    lacking text;
    saved text;
    stored text;
    strange bigint;
    lost bigint := 0;
    damaged bigint := 0;
BEGIN
    IF (change.originals).side_table IS NULL THEN
        strange := @extschema@._gkutm_count(format('SELECT count(*) FROM %s WHERE %s', change.tbl,
            (@extschema@._gkutm_restore_sql(change)).not_restored));
    ELSE
        side := @extschema@._gkutm_side_digests_sql(change);
        saved := format('SELECT d, r FROM (%s) AS saved (d, r, place)', side.saved);
        stored := format('SELECT %s AS d, %s AS r FROM %s', side.digest, side.row_digest, change.tbl);
        lacking := 'SELECT count(*) FROM (%s) AS a WHERE NOT EXISTS (SELECT FROM (%s) AS b WHERE a.d = b.d'
            || CASE WHEN @extschema@._gkutm_has_row_key(change) THEN ' AND a.r = b.r)' ELSE ')' END;
        strange := @extschema@._gkutm_count(format(lacking, stored || ' WHERE ' || new_values.which_rows, saved));
        lost := @extschema@._gkutm_count(format(lacking, saved, stored));
        IF NOT new_values.needs_row AND @extschema@._gkutm_column_ids((change.originals).side_table::regclass,
            '{gkutm_digest}') IS NOT NULL THEN
            damaged := @extschema@._gkutm_count(format('SELECT count(*) FROM %s WHERE gkutm_digest <> %s',
                (change.originals).side_table,
                @extschema@._gkutm_digest_sql(new_values.expressions)));
        END IF;
    END IF;
    RETURN ROW(strange + lost + damaged = 0, coalesce(nullif(concat_ws(' ',
        nullif(strange, 0) || ' values are not the conversion of their original.', nullif(lost, 0)
            || ' originals have no converted value.',
        nullif(damaged, 0) || ' originals have been changed.'), ''),
            'Each value is the conversion of its original.'))::@extschema@._gkutm_test;
END
$$;
COMMENT ON FUNCTION _gkutm_test_conversion IS 'internal: whether each value is the conversion of its original';

-- It takes up to 50 vertices of each pair. The result is infinite if a converted value is missing, and NULL
-- if PROJ cannot be given the operation.
CREATE OR REPLACE FUNCTION _gkutm_distance_from_proj(conversion _gkutm_conversion, originals geometry[],
    converted geometry[]) RETURNS float8
    LANGUAGE sql STABLE SET jit = off
BEGIN ATOMIC
    WITH vertices AS (
        SELECT system, avg(longitude) AS longitude, avg(latitude) AS latitude, array_agg(new) AS stored,
            st_collect(old::geometry) AS points
        FROM unnest(originals, converted) AS pair (original, result),
            _gkutm_place_of(_gkutm_relabel(original, conversion.private_srids, conversion.identified_srids),
                conversion.params, conversion.to_srid, conversion.gk_zone, NULL),
            unnest((_gkutm_vertices(original))[:50], (_gkutm_vertices(result))[:50]) AS v (old, new)
        WHERE system IS NOT NULL AND old IS NOT NULL GROUP BY system)
    SELECT CASE WHEN bool_and(source IS NOT NULL) THEN max(distance) END
    FROM vertices, _gkutm_proj_definitions(conversion, system, longitude, latitude), LATERAL (
        SELECT max(coalesce(ours <-> theirs, 'Infinity')) FROM unnest(stored, _gkutm_vertices(st_transform(points,
            source, target))) AS p (ours, theirs)
    ) AS d (distance);
END;
COMMENT ON FUNCTION _gkutm_distance_from_proj IS
    'internal: how far some converted geometries lie from where PROJ puts their originals';

CREATE OR REPLACE FUNCTION _gkutm_as_geometry_sql(change _gkutm_change, operands text[]) RETURNS text
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN CASE change.kind WHEN 'geometry' THEN format('%s::%s', operands[1], @extschema@._gkutm_geometry_type())
        ELSE format('%s(%s::float8, %s::float8, %L)', '@extschema@._gkutm_point', operands[1], operands[2],
            (change.conversion).from_srid) END;
END
$$;
COMMENT ON FUNCTION _gkutm_as_geometry_sql IS
    'internal: the values of a geometry column or of a position, as a geometry';

-- Rounding is allowed for, on top of the millimetre.
CREATE OR REPLACE FUNCTION _gkutm_test_proj(change _gkutm_change) RETURNS _gkutm_test LANGUAGE plpgsql
    SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    original text := @extschema@._gkutm_as_geometry_sql(change, @extschema@._gkutm_saved_values_sql(change));
    result text := @extschema@._gkutm_as_geometry_sql(change, @extschema@._gkutm_identifiers(change.columns));
    metres float8 := CASE @extschema@._gkutm_new_unit(change.conversion) WHEN 'degrees' THEN 111e3 ELSE 1 END;
    decimals integer := least((change.options ->> 'decimals')::integer,
        (SELECT min(substring(@extschema@._gkutm_type_sql(change, axis, true), ',([0-9]+)[)]$')::integer)
        FROM generate_series(1, 2) AS axis WHERE change.kind = 'position'));
    side record;
    pairs text;
    sampled bigint;
    distance_m float8;
BEGIN
    IF (change.conversion).ellipsoidal_z THEN
        RETURN ROW(NULL, 'The heights took part in the conversion, '
            'and this test leaves them out.')::@extschema@._gkutm_test;
    ELSIF (change.originals).side_table IS NULL THEN
        pairs := format('SELECT %s, %s FROM %s WHERE %I IS NOT NULL ORDER BY hashtid(ctid) LIMIT 100', original, result,
            change.tbl, (change.originals).columns[1]);
    ELSE
        side := @extschema@._gkutm_side_digests_sql(change);
        pairs := format('SELECT original, result FROM (SELECT %s, %s '
            'FROM (SELECT * FROM (%s) AS s (gkutm_d, gkutm_r, gkutm_place) ORDER BY 1 LIMIT 100) AS s '
            'JOIN %s AS o ON o.ctid = gkutm_place) AS sample (key, original) '
            'LEFT JOIN (SELECT %s, %s FROM %s) AS stored (key, result) USING (key) LIMIT 1000',
            CASE WHEN @extschema@._gkutm_has_row_key(change) THEN 'gkutm_r' ELSE 'gkutm_d' END, original, side.saved,
                (change.originals).side_table,
            CASE WHEN @extschema@._gkutm_has_row_key(change) THEN side.row_digest ELSE side.digest END, result,
                change.tbl);
    END IF;
    EXECUTE format('SELECT count(*), $2 * %s($1, array_agg(original), array_agg(result)) '
        'FROM (%s) AS pairs (original, result) WHERE NOT %s.st_isempty(original)',
        '@extschema@._gkutm_distance_from_proj', pairs, @extschema@._gkutm_postgis_schema())
    INTO sampled, distance_m USING change.conversion, metres;
    RETURN CASE WHEN sampled = 0 THEN ROW(true, 'There is no value to compare.')::@extschema@._gkutm_test
        WHEN distance_m IS NULL THEN ROW(NULL,
            'PostGIS cannot be given this operation. It takes only a Helmert set, '
            'and reads no grid from the database.')::@extschema@._gkutm_test
        WHEN distance_m = 'Infinity' THEN ROW(false, 'A value of the sample is missing.')::@extschema@._gkutm_test
        ELSE ROW(distance_m <= 0.001 + coalesce(0.71 * metres * 10 ^ -decimals, 0),
            format('%s values lie within %s mm of PROJ.', sampled, round(1000 * distance_m::numeric,
                2)))::@extschema@._gkutm_test END;
END
$$;
COMMENT ON FUNCTION _gkutm_test_proj IS 'internal: whether a sample agrees with PROJ within a millimetre';

CREATE OR REPLACE FUNCTION _gkutm_test_validity(change _gkutm_change) RETURNS _gkutm_test LANGUAGE plpgsql
    SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    invalid_now text := format('SELECT count(*) FROM %s WHERE NOT %s(%I)', change.tbl, '@extschema@._gkutm_is_valid',
        change.columns[1]);
    was_valid text := format('%s(%I)', '@extschema@._gkutm_is_valid', coalesce((change.originals).columns[1], '?'));
    invalid bigint := @extschema@._gkutm_count(invalid_now);
    turned bigint;
    side record;
BEGIN
    IF invalid = 0 THEN
        RETURN ROW(true, 'All geometries are valid.')::@extschema@._gkutm_test;
    ELSIF (change.originals).columns IS NULL THEN
        RETURN ROW(NULL, format('%s geometries are invalid, '
            'and there are no originals to tell whether they were before.', invalid))::@extschema@._gkutm_test;
    ELSIF (change.originals).side_table IS NULL THEN
        turned := @extschema@._gkutm_count(format('%s AND %s IS NOT FALSE', invalid_now, was_valid));
    ELSE
        side := @extschema@._gkutm_side_digests_sql(change);
        turned := @extschema@._gkutm_count(format('%s AND NOT EXISTS (SELECT FROM (%s WHERE NOT %s) '
            'AS gkutm_saved (gkutm_d, gkutm_r, gkutm_place) WHERE gkutm_d = %s)',
            invalid_now, side.saved, was_valid, side.digest));
    END IF;
    RETURN ROW(turned = 0, format('%s geometries have become invalid, and %s were invalid before.', turned,
        invalid - turned))::@extschema@._gkutm_test;
END
$$;
COMMENT ON FUNCTION _gkutm_test_validity IS 'internal: whether no geometry has become invalid';

-- A contact holds if its point is a vertex as often as it was before, and once more for each edge that it
-- was inserted into. The geometries that have it may be in any column with contacts, so one query serves all.
CREATE OR REPLACE FUNCTION _gkutm_test_contacts(changes _gkutm_change[]) RETURNS TABLE (n integer, passed boolean,
    detail text) LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    layers integer[] := ARRAY(SELECT ordinality FROM unnest(changes) WITH ORDINALITY WHERE options ? 'contacts');
    partners @extschema@._gkutm_change[] := ARRAY(SELECT c FROM unnest(@extschema@._gkutm_finished_changes(NULL)) AS c
        WHERE options ? 'contacts');
    query text;
BEGIN
    IF cardinality(layers) = 0 OR EXISTS (SELECT FROM unnest(partners) WHERE (originals).columns IS NULL
        OR EXISTS (SELECT FROM @extschema@._gkutm_unreadable(tbl))) THEN
        RETURN QUERY SELECT unnest(layers), NULL::boolean,
            'The contacts are noted with the originals, and not all of those are there.';
        RETURN;
    END IF;
    query := format($query$
        WITH inserted AS MATERIALIZED (SELECT id, old[0] AS x, old[1] AS y, new[0] AS new_x, new[1] AS new_y
            FROM (%s) AS i (id, old, new)),
        before AS (SELECT x, y, count(*) FROM (SELECT v[0], v[1] FROM (%s) AS o (v)) AS v (x, y)
            WHERE (x, y) IN (SELECT x, y FROM inserted) GROUP BY x, y),
        after AS (SELECT new_x, new_y, count(*) FROM (SELECT v[0], v[1] FROM (%s) AS c (v)) AS v (new_x, new_y)
            WHERE (new_x, new_y) IN (SELECT new_x, new_y FROM inserted) GROUP BY new_x, new_y),
        judged AS (SELECT id, coalesce(after.count, 0) >= coalesce(before.count, 0) + count(*) OVER (PARTITION BY x,
            y) AS holds
            FROM inserted LEFT JOIN before USING (x, y) LEFT JOIN after USING (new_x, new_y))
        SELECT n, count(*) FILTER (WHERE NOT holds) = 0, format('%%s of %%s contacts hold.', count(*)
            FILTER (WHERE holds), count(holds))
        FROM unnest($1, $2) AS layers (n, id) LEFT JOIN judged USING (id) GROUP BY n$query$,
        string_agg(format('SELECT %L::uuid, p, (%s)::point FROM %s, unnest(gkutm_contacts) AS p '
            'WHERE %s.st_npoints(%s) > %4$s.st_npoints(%6$I)',
            c.id, (@extschema@._gkutm_new_values(@extschema@._gkutm_as_points(c), false,
                ARRAY[format('%s(p[0], p[1], %s.st_srid(%I))', '@extschema@._gkutm_point',
                    @extschema@._gkutm_postgis_schema(), (c.originals).columns[1])])).expressions[1],
            (c.originals).side_table, @extschema@._gkutm_postgis_schema(), (@extschema@._gkutm_with_contacts_sql(c,
                (c.originals).columns, 'ARRAY[p]'))[1], (c.originals).columns[1]), ' UNION ALL '),
        string_agg(format('SELECT unnest(%s(%I)) FROM %s', '@extschema@._gkutm_vertices', (c.originals).columns[1],
            (c.originals).side_table), ' UNION ALL '),
        string_agg(format('SELECT unnest(%s(%I)) FROM %s', '@extschema@._gkutm_vertices', c.columns[1], c.tbl),
            ' UNION ALL '))
    FROM unnest(partners) AS c;
    RETURN QUERY EXECUTE query USING layers, ARRAY(SELECT (changes[layer]).id FROM unnest(layers) AS layer);
END
$$;
COMMENT ON FUNCTION _gkutm_test_contacts IS 'internal: for each change that keeps contacts, whether they hold';

CREATE OR REPLACE FUNCTION _gkutm_as_points(change _gkutm_change, OUT for_points _gkutm_change)
    LANGUAGE plpgsql IMMUTABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    for_points := change;
    for_points.to_typmod := -1;
END
$$;
COMMENT ON FUNCTION _gkutm_as_points IS
    'internal: the conversion of a geometry column, without the cast to that column''s type';

CREATE OR REPLACE FUNCTION _gkutm_test_areas(changes _gkutm_change[]) RETURNS TABLE (n integer, passed boolean,
    detail text) LANGUAGE sql SET jit = off
BEGIN ATOMIC
    SELECT c.ordinality, line.detail IS NULL AND (c.ordinality = ANY (numbers) OR NOT filled),
        coalesce(line.detail, CASE WHEN c.ordinality = ANY (numbers)
            THEN 'It lies in the area of its old system and of the set.'
            WHEN filled THEN 'Its rows lie so far from the area of the set that they cannot be converted back.'
                ELSE 'It has no rows.' END)
    FROM _gkutm_places(changes, true)
    CROSS JOIN LATERAL (SELECT _gkutm_area_lines(changes, numbers, places) OFFSET 0) AS found (lines)
    CROSS JOIN unnest(changes) WITH ORDINALITY AS c
    LEFT JOIN LATERAL unnest(lines) AS line ON (line.tbl, line.col) = (c.tbl, c.columns[1]),
        LATERAL (SELECT CASE WHEN c.ordinality <> ALL (numbers)
            THEN 0 < _gkutm_count(format('SELECT count(*) FROM %s WHERE NOT %s.st_isempty(%s)',
            c.tbl, _gkutm_postgis_schema(), _gkutm_as_geometry_sql(changes[c.ordinality],
                _gkutm_identifiers(c.columns)))) END) AS f (filled)
    WHERE c.kind IN ('geometry', 'position');
END;
COMMENT ON FUNCTION _gkutm_test_areas IS
    'internal: for each change, whether its rows lie where its old system and its set are meant for';

CREATE OR REPLACE FUNCTION _gkutm_test_old_srid(changes _gkutm_change[], schemas name[]) RETURNS TABLE (tbl regclass,
    col name, passed boolean, detail text)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    request @extschema@._gkutm_request := @extschema@._gkutm_revert_request(NULL, NULL, schemas, true, 'pg_catalog');
BEGIN
    request.backward := false;
    RETURN QUERY
    SELECT line.tbl, line.col, false, line.item || ': ' || line.detail
    FROM unnest(@extschema@._gkutm_srid_holder_lines(request, '{}', '{}', @extschema@._gkutm_srids_in_use(changes,
        false), @extschema@._gkutm_old_srids(changes, false),
        ARRAY(SELECT unnest(original_columns) FROM @extschema@.gkutm_migrations))) AS line;
    IF NOT FOUND THEN
        RETURN QUERY SELECT NULL::regclass, NULL::name, true,
            'Nothing holds the old SRID, except what is declared as excluded.';
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_test_old_srid IS
    'internal: all that still holds an old SRID, or one row that says that nothing does';

CREATE OR REPLACE FUNCTION _gkutm_verify(changes _gkutm_change[], schemas name[]) RETURNS TABLE (tbl regclass, col name,
    test text, passed boolean, detail text)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off SET extra_float_digits = 3 AS $$
#variable_conflict use_column
DECLARE
    readable @extschema@._gkutm_change[] := ARRAY(SELECT c FROM unnest(changes) AS c WHERE tbl IS NOT NULL
        AND NOT EXISTS (SELECT FROM @extschema@._gkutm_unreadable(tbl)));
    no_originals CONSTANT @extschema@._gkutm_test :=
        ROW(NULL, 'The originals are not there, or you may not read them.')::@extschema@._gkutm_test;
BEGIN
    RETURN QUERY
    WITH results (n, place, test, passed, detail) AS (
        SELECT n, place, test, (result).* FROM generate_subscripts(readable, 1) AS n, unnest(readable[n:n]) AS c,
            LATERAL (
            SELECT 1, 'rows', @extschema@._gkutm_test_rows(c)
            UNION ALL SELECT 2, 'conversion', CASE WHEN (c.originals).columns IS NULL THEN no_originals
                ELSE @extschema@._gkutm_test_conversion(c) END
            UNION ALL SELECT 3, 'PROJ', CASE WHEN (c.originals).columns IS NULL THEN no_originals
                ELSE @extschema@._gkutm_test_proj(c) END WHERE @extschema@._gkutm_moves_positions(c)
            UNION ALL SELECT 4, 'validity', @extschema@._gkutm_test_validity(c) WHERE c.kind = 'geometry' OFFSET 0)
                AS tests (place, test, result)
        UNION ALL SELECT n, 5, 'contacts', passed, detail FROM @extschema@._gkutm_test_contacts(readable)
        UNION ALL SELECT n, 6, 'area', passed, detail FROM @extschema@._gkutm_test_areas(readable))
    SELECT (readable[n]).tbl, (readable[n]).columns[1], test, passed, detail FROM results
    ORDER BY (readable[n]).tbl::text COLLATE "C", n, place;

    RETURN QUERY SELECT c.tbl, c.columns[1], 'rows', NULL::boolean, reason FROM unnest(changes) AS c,
        @extschema@._gkutm_unreadable(c.tbl);
    RETURN QUERY SELECT tbl, col, 'old SRID', passed, detail FROM @extschema@._gkutm_test_old_srid(changes, schemas);
END
$$;
COMMENT ON FUNCTION _gkutm_verify IS 'internal: all tests of some finished changes';

CREATE OR REPLACE FUNCTION gkutm_verify(schemas name[] DEFAULT NULL) RETURNS TABLE (tbl regclass, col name, test text,
    passed boolean, detail text) LANGUAGE sql
BEGIN ATOMIC
    SELECT * FROM _gkutm_verify(_gkutm_finished_changes(schemas), schemas);
END;
COMMENT ON FUNCTION gkutm_verify IS 'tests each finished migration; passed is NULL for a test that cannot be made';
