-- Names what holds the SRID that is being left, and does not change with the columns: other layers and
-- rasters, texts, settings, and the bodies of functions. None of this is certain, so each finding is a warning.

-- `passed_over` are columns of which the caller has already said what becomes of them.
CREATE OR REPLACE FUNCTION _gkutm_labelled_lines(request _gkutm_request, srids integer[], passed_over gkutm_column[],
    rebuilt oid[])
    RETURNS SETOF _gkutm_finding LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    found record;
    srid integer;
BEGIN
    FOR found IN
        WITH columns (tbl, col, type, number) AS (
            SELECT tbl, col, type, number FROM @extschema@._gkutm_user_columns(request.schemas) WHERE kind <> 'f'
            UNION ALL SELECT attrelid, attname, atttypid, attnum FROM pg_class JOIN pg_attribute ON attrelid = oid
                WHERE relkind = 'm' AND relispopulated
                    AND relnamespace = ANY (@extschema@._gkutm_user_schemas(request.schemas))
                    AND oid <> ALL (rebuilt))
        SELECT c.*, typname, relkind, atttypmod
        FROM columns AS c JOIN pg_type AS t ON t.oid = type JOIN pg_class AS r ON r.oid = tbl
        JOIN pg_attribute ON (attrelid, attnum) = (tbl, number)
        WHERE typnamespace = @extschema@._gkutm_postgis_schema() AND (typname = 'raster' OR request.tbl IS NULL
            AND typname IN ('geometry', 'geography'))
            AND (attgenerated = '' OR tbl <> ALL (rebuilt)) AND (tbl, col) NOT IN (SELECT *
                FROM @extschema@._gkutm_excluded())
            AND @extschema@._gkutm_column_bits(@extschema@._gkutm_column_id(tbl,
                number)) NOT IN (SELECT @extschema@._gkutm_column_bits(id) FROM unnest(passed_over) AS id
                WHERE id IS NOT NULL)
        ORDER BY tbl::text COLLATE "C", number
    LOOP
        srid := coalesce(CASE WHEN found.atttypmod >= 0 THEN @extschema@._gkutm_typmod_srid(found.atttypmod) END,
            (SELECT min(@extschema@._gkutm_checked_srid(oid)) FROM pg_constraint WHERE conrelid = found.tbl
                AND contype = 'c' AND conkey = ARRAY[found.number]));
        IF srid IS NULL AND NOT EXISTS (SELECT FROM @extschema@._gkutm_unreadable(found.tbl)) THEN
            EXECUTE format('SELECT %s.st_srid(%I) FROM %s WHERE %1$s.st_srid(%2$I) = ANY ($1) LIMIT 1',
                @extschema@._gkutm_postgis_schema(), found.col, found.tbl) INTO srid USING srids;
        END IF;
        CONTINUE WHEN (srid = ANY (srids)) IS NOT TRUE;
        RETURN NEXT @extschema@._gkutm_line(found.tbl, found.col, 'left behind',
            format('%s %s.%I', CASE found.typname WHEN 'raster' THEN 'raster' ELSE 'column' END, found.tbl, found.col),
                'warn',
            concat(format('It stays in SRID %s.', srid), CASE
                WHEN found.relkind = 'm' THEN format(' Afterwards run: REFRESH MATERIALIZED VIEW %s', found.tbl)
                WHEN found.typname = 'raster'
                    THEN ' Warp it with ST_Transform, or with gdalwarp and gkutm_proj_pipeline.'
                WHEN found.typname = 'geography'
                    THEN ' gkutm does not convert a geography. Change it to geometry first.' END));
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_labelled_lines IS
    'internal: the geometries, geographies and rasters that keep one of some SRIDs';

-- A value that equals the SRID counts in a small table, or in a column whose name says what it is. Geometries
-- that are kept as text, as in a history, are looked for in the first rows.
CREATE OR REPLACE FUNCTION _gkutm_text_lines(rel regclass, cols name[], types regtype[], srids integer[],
    backward boolean)
    RETURNS SETOF _gkutm_finding LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off
        SET bytea_output = hex AS $$
DECLARE
    srid_names CONSTANT text := 'srid|epsg|crs|srs';
    as_settings text[] := ARRAY(SELECT prefix || srid FROM unnest(srids) AS srid, unnest(ARRAY['', 'EPSG:', 'epsg:'])
        AS prefix);
    -- EWKT, the names in GeoJSON and GML, and the head of little-endian EWKB in hexadecimal.
    in_geometries text := (SELECT string_agg(format('(SRID=|.EPSG:+)%s(?![0-9])|01[0-9a-f]{2}0000[26ae]0%s', srid,
        encode(substr(bytes, 4, 1) || substr(bytes, 3, 1) || substr(bytes, 2, 1) || substr(bytes, 1, 1), 'hex')), '|')
        FROM unnest(srids) AS srid, int4send(srid) AS bytes);
    name name;
    setting text;
    has_geometries boolean;
    tests text;
    samples text;
BEGIN
    SELECT string_agg(format('SELECT %L::name, %s, %s', col,
            CASE WHEN typname !~ '^(int|text|varchar|bpchar)' THEN 'NULL::text'
                WHEN col ~* srid_names
                    THEN format('(SELECT %I::text FROM %s WHERE %1$I::text = ANY ($1) LIMIT 1)', col, rel)
                ELSE format('(SELECT min(%I) FROM sample WHERE %1$I = ANY ($1) AND (SELECT count(*) <= 500 '
                    'FROM sample))', col) END,
            CASE WHEN typname ^@ 'int' THEN 'false' ELSE format('EXISTS (SELECT FROM sample WHERE %I ~* $2)', col) END),
            ' UNION ALL ' ORDER BY place),
        string_agg(format(CASE typname WHEN 'bytea' THEN 'substr(%1$I, 1, 16)::text' ELSE 'left(%1$I::text, 10000)' END
            || ' COLLATE "C" AS %1$I', col), ', ')
    INTO tests, samples
    FROM unnest(cols, types) WITH ORDINALITY AS c (col, type, place) JOIN pg_type ON oid = type
    WHERE typname IN ('int2', 'int4', 'int8', 'text', 'varchar', 'bpchar', 'json', 'jsonb', 'xml', 'bytea', 'hstore');
    IF tests IS NULL OR in_geometries IS NULL THEN
        RETURN;
    END IF;

    FOR name, setting, has_geometries IN
        EXECUTE format('WITH sample AS MATERIALIZED (SELECT %s FROM %s LIMIT 2000) %s', samples, rel, tests)
        USING as_settings, in_geometries
    LOOP
        IF setting IS NOT NULL THEN
            RETURN NEXT @extschema@._gkutm_left_line(rel, name,
                format('It holds the %s SRID, as "%s". If that is a setting, it must change too.',
                    @extschema@._gkutm_age(backward), setting),
                -- A table of settings has other texts in the same column, where those digits may mean something else.
                CASE WHEN name ~* srid_names THEN @extschema@._gkutm_declare_sql('srid', rel::text, name)
                    ELSE @extschema@._gkutm_declare_sql('srid', rel::text, name, format('%I::text ~* %L', name,
                        '^(epsg:)?[0-9]+$')) END);
        ELSIF has_geometries THEN
            RETURN NEXT @extschema@._gkutm_left_line(rel, name,
                format('It holds geometries of the %s system as text, or that system''s code.',
                    @extschema@._gkutm_age(backward)));
        END IF;
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_text_lines IS
    'internal: the columns of a table that hold one of some SRIDs as a number or in a text';

CREATE OR REPLACE FUNCTION _gkutm_word_pattern(words text[]) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (SELECT '(?<![[:alnum:]_])(' || string_agg(regexp_replace(word, '[^[:alnum:]_]', '.', 'g'), '|')
        || ')(?![[:alnum:]_])'
        FROM unnest(words) AS word);
COMMENT ON FUNCTION _gkutm_word_pattern IS 'internal: a regular expression that finds any of some whole words';

-- The server stores most function bodies as text, and records nothing of what they use. So these
-- alone are searched as text. For one table the search is narrowed to the functions that its
-- triggers run, and to those that name it.
CREATE OR REPLACE FUNCTION _gkutm_nearby_functions(request _gkutm_request, dependents _gkutm_dependent[])
    RETURNS TABLE (func regprocedure, body text, on_table boolean, only_names_column boolean)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    tree oid[] := ARRAY(SELECT rel FROM @extschema@._gkutm_table_tree(request.tbl));
    table_pattern text := @extschema@._gkutm_word_pattern(ARRAY(SELECT relname FROM pg_class WHERE oid = ANY (tree)));
    column_pattern text := @extschema@._gkutm_word_pattern(request.columns);
BEGIN
    RETURN QUERY
    WITH functions AS MATERIALIZED (
        SELECT f.oid, concat(prosrc, E'\n', pg_get_expr(proargdefaults, 0)) AS source,
            prosrc ~* table_pattern AND prosrc ~* column_pattern AS names_column,
            f.oid IN (SELECT tgfoid FROM pg_trigger WHERE tgrelid = ANY (tree)) AS fires,
            f.oid IN (SELECT tgfoid FROM pg_trigger WHERE tgrelid IN (SELECT rel FROM unnest(dependents)))
                AS on_dependent
        FROM pg_proc AS f JOIN pg_language AS l ON l.oid = prolang
        WHERE pronamespace IN (SELECT unnest(@extschema@._gkutm_user_schemas(NULL)) UNION SELECT pg_my_temp_schema())
            AND lanname NOT IN ('c', 'internal')
            AND NOT EXISTS (SELECT FROM pg_depend WHERE (classid, objid, deptype) = (f.tableoid, f.oid, 'e')))
    SELECT oid::regprocedure, source, fires, names_column AND NOT (fires OR on_dependent) FROM functions
    WHERE request.tbl IS NULL OR names_column OR fires OR on_dependent
    ORDER BY oid::regprocedure::text COLLATE "C";
END
$$;
COMMENT ON FUNCTION _gkutm_nearby_functions IS 'internal: the users'' functions that a request may concern';

-- Such an object depends on no converted column. It makes its geometries of numbers or constants.
CREATE OR REPLACE FUNCTION _gkutm_independent_lines(request _gkutm_request, changes _gkutm_change[],
    dependents _gkutm_dependent[], srids integer[])
    RETURNS _gkutm_finding[] LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
BEGIN
    RETURN ARRAY(
        WITH objects (catalog, id) AS MATERIALIZED (
            SELECT tableoid, oid FROM pg_class
                WHERE relkind IN ('v', 'm')
                    AND relnamespace IN (SELECT unnest(@extschema@._gkutm_user_schemas(request.schemas)))
                        AND NOT @extschema@._gkutm_is_own_view(oid)
            UNION ALL SELECT tableoid, oid FROM pg_proc
                WHERE prosqlbody IS NOT NULL AND pronamespace IN (SELECT unnest(@extschema@._gkutm_user_schemas(NULL)))
            EXCEPT SELECT catalog, id FROM unnest(dependents)
            EXCEPT SELECT 'pg_proc'::regclass, func FROM unnest(changes)
            EXCEPT SELECT 'pg_class'::regclass, ev_class FROM @extschema@._gkutm_excluded() AS e
                JOIN pg_depend ON (refclassid, refobjid) = ('pg_class'::regclass, e.tbl) JOIN pg_rewrite AS r
                    ON (r.tableoid, r.oid) = (classid, objid)
            EXCEPT SELECT classid, objid FROM pg_depend WHERE deptype = 'e')
        SELECT @extschema@._gkutm_line(NULL, NULL, 'left behind', pg_describe_object(catalog, id, 0), 'warn',
            coalesce(exam.obstacle, format('It holds the %s SRID %s.', @extschema@._gkutm_age(request.backward),
                exam.other_srid)), NULL,
            CASE catalog WHEN 'pg_proc'::regclass THEN @extschema@._gkutm_declare_sql('function',
                id::regprocedure::text) END)
        FROM objects, @extschema@._gkutm_examine(catalog, id, '{}', srids, '{}', '{}', request.backward) AS exam
        WHERE num_nonnulls(exam.obstacle, exam.other_srid) > 0
        ORDER BY pg_describe_object(catalog, id, 0) COLLATE "C");
END
$$;
COMMENT ON FUNCTION _gkutm_independent_lines IS 'internal: the other views and SQL functions that hold an old SRID';

-- The default of a geometry column follows that column. Any other may be a setting, or just a number.
CREATE OR REPLACE FUNCTION _gkutm_default_lines(request _gkutm_request, srids integer[])
    RETURNS _gkutm_finding[] LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp SET jit = off
    RETURN ARRAY(
        SELECT _gkutm_line(tbl, col, 'left behind', format('default of %s.%I', tbl, col), 'warn',
            format('It holds the %s SRID, in %s. Change it afterwards with ALTER TABLE.', _gkutm_age(request.backward),
                expression))
        FROM _gkutm_user_columns(request.schemas) JOIN pg_attrdef AS a ON (adrelid, adnum) = (tbl, number),
            pg_get_expr(adbin, adrelid) AS expression
        WHERE expression ~ _gkutm_srid_pattern(srids) AND NOT generated AND type <> _gkutm_geometry_type()
            AND (tbl, col) NOT IN (SELECT * FROM _gkutm_excluded())
        ORDER BY tbl::text COLLATE "C", number);
COMMENT ON FUNCTION _gkutm_default_lines IS 'internal: the defaults of columns that hold one of some SRIDs';

-- `in_use` are the SRIDs to look for in texts, and `on_datum` those to look for where an SRID is certain.
CREATE OR REPLACE FUNCTION _gkutm_srid_holder_lines(request _gkutm_request, changes _gkutm_change[],
    dependents _gkutm_dependent[],
    in_use integer[], on_datum integer[], passed_over gkutm_column[])
    RETURNS _gkutm_finding[] LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
BEGIN
    RETURN ARRAY(SELECT line FROM @extschema@._gkutm_labelled_lines(request, on_datum, passed_over,
            ARRAY(SELECT rel FROM unnest(dependents) WHERE kind IN ('materialized view', 'generated column'))) AS line)
        || ARRAY(
            SELECT @extschema@._gkutm_line(NULL, NULL, 'left behind', 'function ' || func, 'warn',
                format('Its body holds the %s SRID %s.', @extschema@._gkutm_age(request.backward), srid), NULL,
                    @extschema@._gkutm_declare_sql('function', func::text))
            FROM @extschema@._gkutm_nearby_functions(request, dependents), substring(body,
                @extschema@._gkutm_srid_pattern(in_use)) AS srid
            WHERE srid IS NOT NULL AND func NOT IN (SELECT c.func FROM unnest(changes) AS c WHERE c.func IS NOT NULL))
        || CASE WHEN request.tbl IS NULL THEN
            ARRAY(SELECT line FROM @extschema@._gkutm_other_columns(request, changes),
                @extschema@._gkutm_text_lines(tbl, cols, types, in_use, request.backward) AS line)
            || @extschema@._gkutm_default_lines(request, in_use)
            || @extschema@._gkutm_independent_lines(request, changes, dependents, on_datum) END;
END
$$;
COMMENT ON FUNCTION _gkutm_srid_holder_lines IS
    'internal: all that holds one of some SRIDs, and is no part of some changes';

CREATE OR REPLACE FUNCTION _gkutm_function_warnings(request _gkutm_request, changes _gkutm_change[],
    dependents _gkutm_dependent[])
    RETURNS _gkutm_finding[] LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp
    RETURN ARRAY(
        SELECT _gkutm_line(NULL, NULL, 'left behind', 'function ' || func::text, 'warn', reason)
        FROM _gkutm_nearby_functions(request, dependents), LATERAL (
            SELECT 'It converts coordinates, and may convert them twice.'
                WHERE body ~* '[[:<:]]gk_to_(utm|wgs84)[[:>:]]'
            UNION ALL SELECT 'It names the column. If it compares it with another table, migrate the two together.'
                WHERE only_names_column
            UNION ALL SELECT 'It copies whole rows, and the table gains a column. gkutm_migrate_database adds none.'
                WHERE on_table AND body ~* '[[:<:]](new|old)[.][*]' AND (request.online
                    OR _gkutm_kept_columns(changes[1]) IS NOT NULL)
        ) AS found (reason));
COMMENT ON FUNCTION _gkutm_function_warnings IS
    'internal: the functions that a migration may break for another reason than an SRID';
