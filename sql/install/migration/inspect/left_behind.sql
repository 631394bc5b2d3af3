-- Names what a migration cannot change, although it belongs to the old system: rasters, coordinates
-- and SRIDs in ordinary columns, and the bodies of functions. None of this is certain, so each
-- finding is a warning.

CREATE OR REPLACE FUNCTION _gkutm_user_schemas(schemas name[]) RETURNS oid[] LANGUAGE sql STABLE PARALLEL SAFE
    RETURN ARRAY(SELECT oid FROM pg_namespace
        WHERE coalesce(nspname = ANY (schemas), true) AND nspname !~ '^(pg_|information_schema$|gkutm_originals$)');
COMMENT ON FUNCTION _gkutm_user_schemas IS 'internal: the schemas with these names, or all that hold users'' objects';

-- Children are read through their parent, so only the columns that a table has first count.
CREATE OR REPLACE FUNCTION _gkutm_user_columns(schemas name[])
    RETURNS TABLE (tbl regclass, col name, type regtype, kind "char", generated boolean, number smallint)
    LANGUAGE sql STABLE PARALLEL SAFE
BEGIN ATOMIC
    SELECT c.oid, attname, atttypid, relkind, attgenerated <> '', attnum
    FROM pg_class AS c JOIN pg_attribute ON attrelid = c.oid
    WHERE relnamespace IN (SELECT unnest(_gkutm_user_schemas(schemas))) AND relkind IN ('r', 'p', 'f')
        AND attnum > 0 AND NOT attisdropped AND NOT EXISTS (
            SELECT FROM pg_inherits JOIN pg_class AS parent ON parent.oid = inhparent
            JOIN pg_attribute AS above ON above.attrelid = inhparent
            WHERE inhrelid = c.oid AND above.attname = pg_attribute.attname
                AND parent.relnamespace IN (SELECT unnest(_gkutm_user_schemas(schemas))))
        AND NOT EXISTS (SELECT FROM pg_depend WHERE (classid, objid, deptype) = (c.tableoid, c.oid, 'e'));
END;
COMMENT ON FUNCTION _gkutm_user_columns IS 'internal: the columns of the users'' tables in some schemas';

CREATE OR REPLACE FUNCTION _gkutm_raster_lines(schemas name[], srids integer[]) RETURNS SETOF _gkutm_plan_line
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    raster regtype := to_regtype(@extschema@._gkutm_postgis_schema() || '.raster');
    found record;
    srid integer;
BEGIN
    FOR found IN SELECT * FROM @extschema@._gkutm_user_columns(schemas) WHERE raster IS NOT NULL AND type = raster
        ORDER BY tbl::text, number LOOP
        srid := (SELECT min(@extschema@._gkutm_checked_srid(oid)) FROM pg_constraint
            WHERE conrelid = found.tbl AND contype = 'c' AND conkey = ARRAY[found.number]);
        IF srid IS NULL AND NOT EXISTS (SELECT FROM @extschema@._gkutm_unreadable(found.tbl)) THEN
            EXECUTE format('SELECT %s.st_srid(%I) FROM %s WHERE %2$I IS NOT NULL LIMIT 1',
                @extschema@._gkutm_postgis_schema(), found.col, found.tbl) INTO srid;
        END IF;
        IF srid = ANY (srids) THEN
            RETURN NEXT @extschema@._gkutm_line(found.tbl, found.col, 'left behind',
                format('raster %s.%I', found.tbl, found.col),
                'warn', format('It stays in SRID %s. Warp it with ST_Transform, or with gdalwarp and gkutm_proj_pipeline.', srid));
        END IF;
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_raster_lines IS 'internal: the rasters that stay in the old system';

-- Looks at the first rows of a table. A column holds coordinates if nearly all its values lie
-- within 50 km of the migrated data's eastings or northings. Whole numbers are often just keys, so
-- they count only if the table has both an easting and a northing. A value that equals an old SRID
-- counts in a small table, or in a column whose name says what it is.
CREATE OR REPLACE FUNCTION _gkutm_value_lines(
    rel regclass, cols name[], eastings numrange, northings numrange, srids integer[])
    RETURNS SETOF _gkutm_plan_line LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    queries text;
BEGIN
    SELECT string_agg(format(
        'SELECT %L::name, %s, %s, %s, min(%1$I::text) FILTER (WHERE %1$I::text = ANY ($3)), count(*) FROM sample',
        attname, is_whole::text, format(share, attname, '$1'), format(share, attname, '$2')), ' UNION ALL '
            ORDER BY attnum)
    INTO queries
    FROM pg_attribute, LATERAL (SELECT atttypid = ANY ('{int2, int4, int8}'::regtype[]) AS is_whole,
            atttypid = ANY ('{text, varchar}'::regtype[]) AS is_text) AS kind,
        LATERAL (SELECT CASE WHEN is_text THEN '0.0'
            ELSE 'avg((abs(%1$I::numeric) >= 1e5 AND %1$I::numeric <@ %2$s)::integer) FILTER (WHERE %1$I <> 0)' END) AS s (share)
    WHERE attrelid = rel AND attname = ANY (cols)
        AND (is_whole OR is_text AND srids IS NOT NULL OR atttypid = ANY ('{float4, float8, numeric}'::regtype[]));
    IF queries IS NULL OR EXISTS (SELECT FROM @extschema@._gkutm_unreadable(rel)) THEN
        RETURN;
    END IF;

    RETURN QUERY EXECUTE format($query$
        WITH sample AS MATERIALIZED (SELECT %s FROM %s LIMIT 2000),
            found (col, is_whole, east, north, srid, total) AS (%s)
        SELECT line.* FROM found, LATERAL (
            SELECT format('It holds %%s in the old system. Convert it with gkutm_migrate_columns.',
                    CASE WHEN east >= 0.9 THEN 'eastings' ELSE 'northings' END)
                WHERE greatest(east, north) >= 0.9
                    AND (NOT is_whole OR (SELECT max(east) >= 0.9 AND max(north) >= 0.9 FROM found))
            UNION ALL SELECT format('It holds the old SRID, as "%%s". If that is a setting, change it afterwards.',
                srid)
                WHERE srid IS NOT NULL AND (total <= 500 OR col ~* 'srid|epsg|crs|srs')) AS w (detail),
            %s($4, col, 'left behind', format('column %%s.%%I', $4, col), 'warn', detail) AS line$query$,
        @extschema@._gkutm_quoted(cols), rel, queries, '@extschema@._gkutm_line')
    USING eastings, northings,
        ARRAY(SELECT prefix || srid FROM unnest(srids) AS srid, unnest(ARRAY['', 'EPSG:', 'epsg:']) AS prefix), rel;
END
$$;
COMMENT ON FUNCTION _gkutm_value_lines IS 'internal: the columns of a table that seem to hold old coordinates or SRIDs';

-- For one table only its own columns are looked at, and only for coordinates.
CREATE OR REPLACE FUNCTION _gkutm_column_value_lines(
    jobs gkutm_migrations[], places _gkutm_place[], schemas name[], srids integer[])
    RETURNS _gkutm_plan_line[] LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    job @extschema@.gkutm_migrations := jobs[1];
    near record;
BEGIN
    SELECT numrange(coalesce(min(x) - 5e4, 0)::numeric, coalesce(max(x) + 5e4, 0)::numeric) AS eastings,
        numrange(coalesce(min(y) - 5e4, 0)::numeric, coalesce(max(y) + 5e4, 0)::numeric) AS northings
    INTO near FROM unnest(places);
    RETURN ARRAY(
        WITH candidates AS (
            SELECT tbl, col, number FROM @extschema@._gkutm_user_columns(schemas)
            WHERE job.whole_database AND NOT generated AND kind <> 'f'
            UNION ALL
            SELECT attrelid, attname, attnum FROM pg_attribute
            WHERE NOT job.whole_database AND attrelid = job.tbl AND attnum > 0 AND NOT attisdropped
                AND attgenerated = ''
                AND attname <> ALL (job.columns || @extschema@._gkutm_shadows(job))
        ), migrated AS MATERIALIZED (
            SELECT m.tbl, unnest(named.columns || named.kept_columns) AS col
            FROM @extschema@.gkutm_migrations AS m, @extschema@._gkutm_with_current_names(m) AS named
            WHERE m.state IN ('refreshing', 'done') AND cardinality(m.columns) > 1
        ), tables AS MATERIALIZED (
            SELECT tbl, array_agg(col ORDER BY number) AS cols FROM candidates AS c
            WHERE NOT EXISTS (SELECT FROM migrated AS m WHERE (m.tbl, m.col) = (c.tbl, c.col))
            GROUP BY tbl ORDER BY tbl::text COLLATE "C")
        SELECT line FROM tables, @extschema@._gkutm_value_lines(tbl, cols, near.eastings, near.northings,
            CASE WHEN job.whole_database THEN srids END) AS line);
END
$$;
COMMENT ON FUNCTION _gkutm_column_value_lines IS
    'internal: _gkutm_value_lines for the tables that a migration concerns';

CREATE OR REPLACE FUNCTION _gkutm_word_pattern(words text[]) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (SELECT '(?<![[:alnum:]_])(' || string_agg(regexp_replace(word, '[^[:alnum:]_]', '.', 'g'), '|')
        || ')(?![[:alnum:]_])'
        FROM unnest(words) AS word);
COMMENT ON FUNCTION _gkutm_word_pattern IS 'internal: a regular expression that finds any of some whole words';

-- The server stores most function bodies as text, and records nothing of what they use. So these
-- alone are searched as text. For one table the search is narrowed to the functions that its
-- triggers run, and to those that name it.
CREATE OR REPLACE FUNCTION _gkutm_function_lines(jobs gkutm_migrations[], dependents _gkutm_dependent[],
    srids integer[])
    RETURNS _gkutm_plan_line[] LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    job @extschema@.gkutm_migrations := jobs[1];
    tree oid[] := ARRAY(SELECT rel FROM @extschema@._gkutm_table_tree(job.tbl));
    table_pattern text := @extschema@._gkutm_word_pattern(ARRAY(SELECT relname FROM pg_class WHERE oid = ANY (tree)));
    column_pattern text := @extschema@._gkutm_word_pattern(job.columns);
    srid_pattern text := @extschema@._gkutm_word_pattern(srids::text[]);
BEGIN
    RETURN ARRAY(
        WITH functions AS MATERIALIZED (
            SELECT f.oid, prosrc, prosrc ~* table_pattern AND prosrc ~* column_pattern AS names_column,
                f.oid IN (SELECT tgfoid FROM pg_trigger WHERE tgrelid = ANY (tree)) AS on_table,
                f.oid IN (SELECT tgfoid FROM pg_trigger
                    WHERE tgrelid IN (SELECT rel FROM unnest(dependents))) AS on_dependent
            FROM pg_proc AS f JOIN pg_language AS l ON l.oid = prolang
            WHERE pronamespace IN (SELECT unnest(@extschema@._gkutm_user_schemas(NULL)) UNION SELECT pg_my_temp_schema())
                AND lanname NOT IN ('c', 'internal')
                AND NOT EXISTS (SELECT FROM pg_depend WHERE (classid, objid, deptype) = (f.tableoid, f.oid, 'e')))
        SELECT @extschema@._gkutm_line(NULL, NULL, 'left behind', 'function ' || oid::regprocedure, 'warn', reason)
        FROM functions, LATERAL (
            SELECT 'Its body holds the old SRID ' || substring(prosrc, srid_pattern) || '.'
            UNION ALL SELECT 'It converts coordinates, and may convert them twice.'
                WHERE prosrc ~* '[[:<:]]gk_to_(utm|wgs84)[[:>:]]'
            UNION ALL SELECT 'It names the column. If it compares it with another table, migrate the two together.'
                WHERE names_column AND NOT (job.whole_database OR on_table OR on_dependent)
            UNION ALL SELECT 'It copies whole rows, and the table gains a column. gkutm_migrate_database adds none.'
                WHERE on_table AND prosrc ~* '[[:<:]](new|old)[.][*]' AND (job.online OR job.kept_columns IS NOT NULL)
        ) AS found (reason)
        WHERE reason IS NOT NULL AND (job.whole_database OR names_column OR on_table OR on_dependent)
        ORDER BY oid::regprocedure::text COLLATE "C");
END
$$;
COMMENT ON FUNCTION _gkutm_function_lines IS 'internal: the functions whose text suggests that they need a change';

-- Such an object depends on no converted column. It makes its geometries of numbers or constants.
CREATE OR REPLACE FUNCTION _gkutm_independent_lines(dependents _gkutm_dependent[], schemas name[], srids integer[])
    RETURNS _gkutm_plan_line[] LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
BEGIN
    RETURN ARRAY(
        WITH objects (catalog, id) AS MATERIALIZED (
            SELECT tableoid, oid FROM pg_class
                WHERE relkind IN ('v', 'm')
                    AND relnamespace IN (SELECT unnest(@extschema@._gkutm_user_schemas(schemas)))
            UNION ALL SELECT tableoid, oid FROM pg_proc
                WHERE prosqlbody IS NOT NULL AND pronamespace IN (SELECT unnest(@extschema@._gkutm_user_schemas(NULL)))
            EXCEPT SELECT catalog, id FROM unnest(dependents)
            EXCEPT SELECT classid, objid FROM pg_depend WHERE deptype = 'e')
        SELECT @extschema@._gkutm_line(NULL, NULL, 'left behind', pg_describe_object(catalog, id, 0), 'warn',
            coalesce(exam.obstacle, format('It holds the old SRID %s.', exam.other_srid)))
        FROM objects, @extschema@._gkutm_examine(catalog, id, '{}', srids, '{}', '{}', false, false) AS exam
        WHERE num_nonnulls(exam.obstacle, exam.other_srid) > 0
        ORDER BY pg_describe_object(catalog, id, 0) COLLATE "C");
END
$$;
COMMENT ON FUNCTION _gkutm_independent_lines IS 'internal: the other views and SQL functions that hold an old SRID';

CREATE OR REPLACE FUNCTION _gkutm_left_behind_lines(
    jobs gkutm_migrations[], dependents _gkutm_dependent[], places _gkutm_place[], schemas name[])
    RETURNS _gkutm_plan_line[] LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    on_datum integer[] := @extschema@._gkutm_old_srids(jobs, false);
    -- A text is searched only for the SRIDs in use. The datum's other ones would match by chance.
    in_use integer[] := ARRAY(
        SELECT DISTINCT abs(srid) FROM unnest(jobs), unnest(from_srids || from_systems) AS srid WHERE srid <> 0);
BEGIN
    RETURN ARRAY(SELECT line FROM @extschema@._gkutm_raster_lines(schemas, on_datum) AS line)
        || @extschema@._gkutm_column_value_lines(jobs, places, schemas, in_use)
        || @extschema@._gkutm_function_lines(jobs, dependents, in_use)
        || CASE WHEN (jobs[1]).whole_database
            THEN @extschema@._gkutm_independent_lines(dependents, schemas, on_datum) END;
END
$$;
COMMENT ON FUNCTION _gkutm_left_behind_lines IS 'internal: all that stays in the old system and may need a change';
