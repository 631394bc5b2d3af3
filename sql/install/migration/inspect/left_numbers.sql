-- Names the numbers that belong to the system that is being left, though no SRID says so: positions in
-- numeric columns, layers and boxes among the converted data, and angles. All are found by their looks.

-- Every row is read, because often only the few labels that somebody has moved have a position. A column
-- holds coordinates if nearly all its values are near those of the data. Whole numbers are often just
-- keys, so they count only if the table has both an easting and a northing.
CREATE OR REPLACE FUNCTION _gkutm_coordinate_columns_of(rel regclass, cols name[], types regtype[], near box)
    RETURNS TABLE (col name, is_easting boolean) LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp
        SET jit = off AS $$
DECLARE
    numbers name[];
    whole boolean[];
    shares float8[];
    share text := 'count(*) FILTER (WHERE %1$I BETWEEN %2$s AND %3$s AND abs(%1$I) >= 100000) '
        '/ nullif(count(*) FILTER (WHERE %1$I <> 0), 0)::float8';
BEGIN
    SELECT array_agg(name), array_agg(type::text ~ 'int') INTO numbers, whole FROM unnest(cols, types) AS c (name, type)
    WHERE type = ANY ('{float4, float8, numeric, int4, int8}'::regtype[]);
    IF numbers IS NULL OR whole = '{true}' THEN
        RETURN;
    END IF;
    EXECUTE format('SELECT ARRAY[%s] FROM %s', (
        SELECT string_agg(format('ARRAY[%s, %s]', format(share, name, floor((near[1])[0]), ceil((near[0])[0])),
            format(share, name, floor((near[1])[1]), ceil((near[0])[1]))), ', ') FROM unnest(numbers) AS name), rel)
    INTO shares;
    RETURN QUERY
    WITH found AS (SELECT n, shares[n][1] >= shares[n][2] AS east FROM generate_subscripts(numbers, 1) AS n
        WHERE greatest(shares[n][1], shares[n][2]) >= 0.9)
    SELECT numbers[n], east FROM found WHERE NOT whole[n] OR (SELECT count(DISTINCT east) = 2 FROM found) ORDER BY n;
END
$$;
COMMENT ON FUNCTION _gkutm_coordinate_columns_of IS
    'internal: the numeric columns of a table that seem to hold coordinates';

-- The first easting is paired with the first northing, and so on.
CREATE OR REPLACE FUNCTION _gkutm_position_lines(request _gkutm_request, conversion _gkutm_conversion, rel regclass,
    cols name[], types regtype[], near box)
    RETURNS _gkutm_finding[] LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp
    SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    eastings name[];
    northings name[];
BEGIN
    SELECT array_agg(col) FILTER (WHERE is_easting), array_agg(col) FILTER (WHERE NOT is_easting) INTO eastings,
        northings
    FROM @extschema@._gkutm_coordinate_columns_of(rel, cols, types, near);
    RETURN ARRAY(
        SELECT @extschema@._gkutm_left_line(rel, col, concat(format('It holds %s in the %s system.', what,
            @extschema@._gkutm_age(request.backward)),
            CASE WHEN request.backward THEN NULL WHEN narrow IS NOT NULL THEN ' ' || narrow
                WHEN request.tbl IS NULL THEN ' To have the migration convert it, run: ' || statement
                ELSE ' Convert it with: ' || statement END), statement)
        FROM unnest(eastings, northings) AS pair (easting, northing),
            @extschema@._gkutm_too_narrow_for_position(rel, ARRAY[easting, northing]) AS narrow,
            LATERAL (SELECT CASE WHEN easting IS NULL OR northing IS NULL OR narrow IS NOT NULL THEN NULL
                WHEN request.tbl IS NULL THEN @extschema@._gkutm_declare_sql('position', rel::text, easting, northing)
                ELSE format('CALL %s(%L, %L, %L, %L, %s%s)', '@extschema@.gkutm_migrate_columns', rel, easting,
                    northing,
                    @extschema@._gkutm_set_text(conversion.params), conversion.to_srid,
                    CASE WHEN cardinality(conversion.from_systems) = 1 THEN ', from_srid => '
                        || abs(conversion.from_systems[1]) END) END) AS s (statement),
            LATERAL (VALUES (easting, 'eastings'), (northing, 'northings')) AS c (col, what)
        WHERE col IS NOT NULL);
END
$$;
COMMENT ON FUNCTION _gkutm_position_lines IS 'internal: the warnings of a table''s positions in numeric columns';

-- Where the two systems overlap, a layer in the new one lies among the old numbers too, and is passed over.
CREATE OR REPLACE FUNCTION _gkutm_layer_lines(rel regclass, cols name[], types regtype[], near box, unlike_new boolean,
    backward boolean)
    RETURNS SETOF _gkutm_finding LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    col name;
    is_box boolean;
    among boolean;
BEGIN
    FOR col, is_box IN
        SELECT name, typname <> 'geometry' FROM unnest(cols, types) AS c (name, type) JOIN pg_type ON oid = type
        WHERE typnamespace = @extschema@._gkutm_postgis_schema() AND (typname IN ('box2d', 'box3d')
            OR typname = 'geometry' AND NOT backward)
    LOOP
        EXECUTE format('SELECT avg((point(%1$s.st_xmin(geom), %1$s.st_ymin(geom)) <@ $1)::integer) >= 0.9 FROM '
            '(SELECT %2$I::%1$s.geometry AS geom FROM %3$s WHERE %2$I IS NOT NULL LIMIT 2000) AS sample '
            'WHERE $2 OR %1$s.st_srid(geom) = 0',
            @extschema@._gkutm_postgis_schema(), col, rel) INTO among USING near, unlike_new;
        IF among THEN
            RETURN NEXT @extschema@._gkutm_left_line(rel, col, CASE WHEN is_box
                THEN format('It holds boxes in the %s system. Compute them again from the geometries.',
                    @extschema@._gkutm_age(backward))
                ELSE 'It is left alone, but its coordinates lie among those that are converted. Check its SRID.' END);
        END IF;
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_layer_lines IS
    'internal: the boxes and the other layers of a table whose numbers lie among the converted ones';

-- Parts of names, in the languages of the countries that used Gauss-Krueger most.
CREATE OR REPLACE FUNCTION _gkutm_angle_words() RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN 'angle|rotat|rotac|orient|azimut|bearing|winkel|drehung|richtung|ugao|ugol|obrot|(^|_)(rot|ori|kut|kot|kat)($|_)';
COMMENT ON FUNCTION _gkutm_angle_words IS 'internal: a regular expression for the names of columns that hold an angle';

CREATE OR REPLACE FUNCTION _gkutm_likely_unit(rel regclass, col name) RETURNS text LANGUAGE plpgsql
    SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    largest float8;
BEGIN
    EXECUTE format('SELECT max(abs(%I::float8)) FROM %s', col, rel) INTO largest;
    RETURN CASE WHEN col ~* '(^|_)gon($|_)' OR largest > 360 AND largest <= 400 THEN 'gon'
        WHEN col ~* '(^|_)rad(ians?)?($|_)' OR largest > 0 AND largest < 6.3 THEN 'radian' ELSE 'degree' END;
END
$$;
COMMENT ON FUNCTION _gkutm_likely_unit IS 'internal: the unit that the name and the values of an angle suggest';

-- A turn of less than a twentieth of a degree does not show on a map, so it is no warning. A table whose
-- position is in numbers has no `geometries`, and no declaration can turn its angles.
CREATE OR REPLACE FUNCTION _gkutm_angle_lines(rel regclass, cols name[], types regtype[], geometries name[],
    turn_deg float8)
    RETURNS _gkutm_finding[] LANGUAGE sql SET search_path = pg_catalog, pg_temp
    RETURN ARRAY(
        WITH angles AS MATERIALIZED (
            SELECT col, _gkutm_likely_unit(rel, col) AS unit FROM unnest(cols, types) AS c (col, type)
            WHERE type = ANY ('{float4, float8, numeric, int2, int4}'::regtype[]) AND col ~* _gkutm_angle_words()
                AND turn_deg IS NOT NULL)
        SELECT _gkutm_left_line(rel, col,
            format('Its name suggests a direction, and the map turns by up to %s degrees. ',
                round(abs(turn_deg)::numeric, 3))
            || CASE WHEN geometries IS NOT NULL THEN format('The fix takes it for %ss, clockwise.', unit)
                ELSE 'An angle turns only with a geometry. Add a point column to the table, and declare the angle.'
            END,
            CASE WHEN geometries IS NOT NULL
                THEN _gkutm_declare_sql('angle', rel::text, col, unit, 'true', geometries[1]) END,
            CASE WHEN abs(turn_deg) >= 0.05 THEN 'warn' END)
        FROM angles);
COMMENT ON FUNCTION _gkutm_angle_lines IS 'internal: the columns of a converted table that seem to hold an angle';

CREATE OR REPLACE FUNCTION _gkutm_left_number_lines(request _gkutm_request, changes _gkutm_change[],
    places _gkutm_place[], reported _gkutm_finding[])
    RETURNS _gkutm_finding[] LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    old_numbers box;
    new_numbers box;
    turn_deg float8;
    near box;
BEGIN
    SELECT @extschema@._gkutm_widened(box(point(min(x), min(y)), point(max(x), max(y))), 5e4, 5e4),
        box(point(min(new_x), min(new_y)), point(max(new_x), max(new_y))),
            (array_agg(p.turn_deg ORDER BY abs(p.turn_deg) DESC))[1]
    INTO old_numbers, new_numbers, turn_deg FROM unnest(places) AS p;
    near := CASE WHEN request.backward THEN @extschema@._gkutm_widened(new_numbers, 5e4, 5e4) ELSE old_numbers END;
    RETURN ARRAY(
        SELECT line FROM @extschema@._gkutm_other_columns(request, changes)
        LEFT JOIN (SELECT tbl, true AS moves, array_agg(columns[1]) FILTER (WHERE kind = 'geometry') AS geometries
            FROM unnest(changes) WHERE kind IN ('geometry', 'position') GROUP BY tbl) AS g USING (tbl),
            unnest(@extschema@._gkutm_position_lines(request, (changes[1]).conversion, tbl, cols, types, near) || CASE
                WHEN request.tbl IS NULL THEN
                ARRAY(SELECT l FROM @extschema@._gkutm_layer_lines(tbl, cols, types, near, request.backward
                    OR NOT old_numbers && new_numbers, request.backward) AS l)
                || CASE WHEN moves AND NOT request.backward
                    THEN @extschema@._gkutm_angle_lines(tbl, cols, types, geometries, turn_deg) END END) AS line
        WHERE near IS NOT NULL AND NOT EXISTS (SELECT FROM unnest(reported) AS r WHERE (r.tbl, r.col,
            r.action) = (line.tbl, line.col, 'warn')));
END
$$;
COMMENT ON FUNCTION _gkutm_left_number_lines IS
    'internal: the numbers that stay behind, in the columns that have no warning yet';
