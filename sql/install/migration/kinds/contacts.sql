-- Contacts: a vertex that lies on an edge stays on it. Before the conversion it is inserted into that edge,
-- and equal vertices then convert and round to equal bits. src/pg/edges has the geometry of it.
--
-- The contacts are found by a join of all vertices with all edges, on the cells of a square grid. The grid
-- is the index: it needs none on the users' tables, works in a plan that only reads, and keeps to work_mem.

CREATE OR REPLACE FUNCTION _gkutm_vertices(geom geometry) RETURNS point[]
    AS 'MODULE_PATHNAME', 'gkutm_vertices' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 5;
COMMENT ON FUNCTION _gkutm_vertices IS 'internal: all vertices of a geometry';

CREATE OR REPLACE FUNCTION _gkutm_edges(geom geometry) RETURNS lseg[]
    AS 'MODULE_PATHNAME', 'gkutm_edges' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 5;
COMMENT ON FUNCTION _gkutm_edges IS 'internal: the straight edges of a geometry';

CREATE OR REPLACE FUNCTION _gkutm_cell_of(vertex point, size float8) RETURNS bigint
    AS 'MODULE_PATHNAME', 'gkutm_cell_of' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_cell_of IS 'internal: the cell of a square grid that holds a point';

CREATE OR REPLACE FUNCTION _gkutm_cells_along(edge lseg, size float8, tolerance float8) RETURNS bigint[]
    AS 'MODULE_PATHNAME', 'gkutm_cells_along' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 3;
COMMENT ON FUNCTION _gkutm_cells_along IS 'internal: the cells of a square grid that an edge comes near';

CREATE OR REPLACE FUNCTION _gkutm_lies_on(vertex point, edge lseg, tolerance float8) RETURNS boolean
    AS 'MODULE_PATHNAME', 'gkutm_lies_on' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_lies_on IS 'internal: whether a point lies on an edge, between its ends';

CREATE OR REPLACE FUNCTION _gkutm_with_contacts(geom geometry, points point[], tolerance float8) RETURNS geometry
    AS 'MODULE_PATHNAME', 'gkutm_with_contacts' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 10;
COMMENT ON FUNCTION _gkutm_with_contacts IS 'internal: inserts those of some points that lie on an edge of a geometry';

CREATE OR REPLACE FUNCTION gkutm_declare_contacts(tables regclass[], tolerance float8 DEFAULT 0.001) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    rel regclass;
    ids @extschema@.gkutm_column[];
    own name[];
BEGIN
    IF (cardinality(tables) > 0) IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE = 'tables must not be empty';
    ELSIF (tolerance BETWEEN 1e-6 AND 1) IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE = 'tolerance must be from 0.000001 to 1 metre';
    END IF;
    FOR rel IN SELECT DISTINCT unnest(tables) ORDER BY 1 LOOP
        -- The columns that a table inherits go with those of its parent. Without any of its own, it is refused.
        own := ARRAY(SELECT attname FROM pg_attribute
            WHERE attrelid = rel AND atttypid = @extschema@._gkutm_geometry_type() AND attgenerated = ''
                AND attinhcount = 0
            ORDER BY attnum);
        PERFORM @extschema@._gkutm_require_declarable(rel, own, NULL);
        IF cardinality(own) = 0 THEN
            RAISE undefined_column USING MESSAGE = format('table %s has no geometry column', rel);
        END IF;
        ids := ids || @extschema@._gkutm_column_ids(rel, own);
    END LOOP;
    DELETE FROM @extschema@.gkutm_declarations WHERE kind = 'contacts' AND columns @> ids AND columns <@ ids;
    INSERT INTO @extschema@.gkutm_declarations (kind, columns, options)
    VALUES ('contacts', ids, jsonb_build_object('tolerance', tolerance));
END
$$;
COMMENT ON FUNCTION gkutm_declare_contacts IS
    'declares that a vertex which lies on an edge, within or between these tables, stays on it';

-- "contacts" has the tolerance of each declaration that the column is in, under the declaration's number.
CREATE OR REPLACE FUNCTION _gkutm_declared_contacts(tbl regclass, col name) RETURNS jsonb LANGUAGE plpgsql STABLE
    SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN coalesce((
        SELECT jsonb_build_object('contacts', jsonb_object_agg(number, tolerance), 'tolerance', max(tolerance))
        FROM (SELECT row_number() OVER (ORDER BY declared_at), columns, (options ->> 'tolerance')::float8
            FROM @extschema@.gkutm_declarations WHERE kind = 'contacts') AS d (number, columns, tolerance)
        WHERE columns @> @extschema@._gkutm_column_ids(tbl, ARRAY[col]) HAVING count(*) > 0), '{}');
END
$$;
COMMENT ON FUNCTION _gkutm_declared_contacts IS 'internal: the options that keep the contacts of a geometry column';

-- The rows of the query are (edge_layer, digest, vertex_layer, x, y). A layer is the place of a change in
-- the list, and the digest is that of the geometry with the edge. A cell is as long as the edges are for each
-- vertex, so the edges give about as many rows as the vertices do, however long some of them are.
CREATE OR REPLACE FUNCTION _gkutm_contact_search_sql(changes _gkutm_change[], layers integer[], tolerance float8)
    RETURNS text
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN format($query$WITH layers (layer, geom) AS NOT MATERIALIZED (%1$s),
    grid (size) AS (SELECT greatest(sum(%2$s.st_length(geom) + %2$s.st_perimeter(geom))
        / nullif(sum(%2$s.st_npoints(geom)), 0), 1) FROM layers),
    vertices AS (SELECT DISTINCT layer, vertex[0] AS x, vertex[1] AS y
        FROM (SELECT layer, unnest(%3$s._gkutm_vertices(geom)) AS vertex FROM layers) AS v),
    edges AS (SELECT *, unnest(%3$s._gkutm_cells_along(edge, (TABLE grid), %4$s)) AS cell
        FROM (SELECT layer, digest, unnest(%3$s._gkutm_edges(geom)) AS edge
            FROM (SELECT *, %3$s._gkutm_digest(geom) AS digest FROM layers OFFSET 0) AS g) AS e)
    SELECT e.layer AS edge_layer, digest, v.layer AS vertex_layer, x, y FROM edges AS e JOIN vertices AS v
        ON cell = %3$s._gkutm_cell_of(point(x, y), (TABLE grid)) AND %3$s._gkutm_lies_on(point(x, y), edge,
            %4$s)$query$,
        (SELECT string_agg(format('SELECT %s, %I FROM %s', n, (changes[n]).columns[1], (changes[n]).tbl), ' UNION ALL ')
            FROM unnest(layers) AS n),
        @extschema@._gkutm_postgis_schema(), '@extschema@', tolerance);
END
$$;
COMMENT ON FUNCTION _gkutm_contact_search_sql IS
    'internal: a query for the contacts within and between some geometry columns';

-- They are found before any table changes, and wait in a temporary table.
CREATE OR REPLACE FUNCTION _gkutm_find_contacts_sql(changes _gkutm_change[]) RETURNS text LANGUAGE plpgsql STABLE
    SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN format('CREATE TEMP TABLE gkutm_contacts AS SELECT (%L::text[])[edge_layer] AS layer, digest, '
            'array_agg(point(x, y) ORDER BY x, y) AS points FROM (SELECT DISTINCT edge_layer, digest, x, y FROM (',
            ARRAY(SELECT @extschema@._gkutm_title(c) FROM unnest(changes) AS c))
        || string_agg('(' || @extschema@._gkutm_contact_search_sql(changes, layers, tolerance) || ')', E'\nUNION ALL '
            ORDER BY key)
        || E') AS found) AS once\nGROUP BY edge_layer, digest'
    FROM (SELECT key, array_agg(n ORDER BY n) AS layers, min(value::float8) AS tolerance
        FROM generate_subscripts(changes, 1) AS n, jsonb_each_text((changes[n]).options -> 'contacts')
        GROUP BY key) AS declared;
END
$$;
COMMENT ON FUNCTION _gkutm_find_contacts_sql IS
    'internal: the statement that finds the declared contacts; NULL if there are none to find';

CREATE OR REPLACE FUNCTION _gkutm_found_contacts_sql(change _gkutm_change) RETURNS text LANGUAGE sql STABLE
    RETURN CASE WHEN change.options ? 'contacts' THEN _gkutm_look_up_sql(change.tbl, 'pg_temp.gkutm_contacts', 'points',
        format('SELECT digest, 0::bigint, ctid FROM pg_temp.gkutm_contacts WHERE layer = %L', _gkutm_title(change)),
        _gkutm_digest_sql(_gkutm_identifiers(change.columns)), '0', 'pg_catalog.point[]') END;
COMMENT ON FUNCTION _gkutm_found_contacts_sql IS
    'internal: the points that were found on the edges of a row; NULL if the change keeps no contacts';

CREATE OR REPLACE FUNCTION _gkutm_with_contacts_sql(change _gkutm_change, cols name[], points text) RETURNS text[]
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN CASE WHEN change.options ? 'contacts'
        THEN ARRAY[format('%s(%I, %s, %s)', '@extschema@._gkutm_with_contacts', cols[1], points,
            (change.options ->> 'tolerance')::float8)]
        ELSE @extschema@._gkutm_identifiers(cols) END;
END
$$;
COMMENT ON FUNCTION _gkutm_with_contacts_sql IS
    'internal: some columns as expressions, with points inserted if the change keeps contacts';

CREATE OR REPLACE FUNCTION _gkutm_old_values_sql(change _gkutm_change) RETURNS text[] LANGUAGE sql STABLE
    RETURN _gkutm_with_contacts_sql(change, change.columns, _gkutm_found_contacts_sql(change));
COMMENT ON FUNCTION _gkutm_old_values_sql IS 'internal: what a migration converts: the columns, with their contacts';

CREATE OR REPLACE FUNCTION _gkutm_contact_refusals(changes _gkutm_change[]) RETURNS _gkutm_finding[]
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN ARRAY(
        SELECT @extschema@._gkutm_column_line(c, 'refuse', reason)
        FROM unnest(changes) AS c, LATERAL (
            SELECT 'Contacts need a system in metres, and it is in degrees.'
                WHERE @extschema@._gkutm_old_unit(c.conversion) = 'degrees'
            UNION ALL SELECT 'Contacts need a temporary table, and you may not create one in this database.'
                WHERE NOT has_database_privilege(current_database(), 'TEMP')) AS r (reason)
        WHERE c.options ? 'contacts')
    || ARRAY(
        SELECT @extschema@._gkutm_column_line(c, 'warn',
            'It is rounded to other decimals than a table that it has contacts with.')
        FROM unnest(changes) AS c WHERE c.options ? 'contacts' AND EXISTS (
            SELECT FROM unnest(changes) AS other, jsonb_object_keys(other.options -> 'contacts') AS number
            WHERE c.options -> 'contacts' ? number AND other.options -> 'decimals' IS DISTINCT
                FROM c.options -> 'decimals'));
END
$$;
COMMENT ON FUNCTION _gkutm_contact_refusals IS 'internal: what keeps declared contacts from holding';

-- The search takes about as long as the migration, so only a plan makes it. It takes all geometry
-- columns, and passes over the pairs of columns that a declaration covers.
CREATE OR REPLACE FUNCTION _gkutm_contact_lines(changes _gkutm_change[]) RETURNS SETOF _gkutm_finding LANGUAGE plpgsql
    SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    layers integer[] := ARRAY(SELECT ordinality FROM unnest(changes) WITH ORDINALITY
        WHERE kind = 'geometry' AND value_count > 0 AND @extschema@._gkutm_old_unit(conversion) = 'metres');
    edge_layer integer;
    vertex_layer integer;
    contacts bigint;
    first float8[];
    edges @extschema@._gkutm_change;
    vertices @extschema@._gkutm_change;
    kept boolean;
BEGIN
    IF NOT EXISTS (SELECT FROM unnest(layers) AS n
        WHERE @extschema@._gkutm_may_have_edges((changes[n]).from_typmod)) THEN
        RETURN;
    END IF;
    FOR edge_layer, vertex_layer, contacts, first IN EXECUTE format(
        'SELECT edge_layer, vertex_layer, count(DISTINCT (x, y)), min(ARRAY[x, y]) '
        'FROM (%s) AS found GROUP BY 1, 2 ORDER BY 1, 2', @extschema@._gkutm_contact_search_sql(changes, layers, 0.001))
    LOOP
        edges := changes[edge_layer];
        vertices := changes[vertex_layer];
        kept := EXISTS (SELECT FROM jsonb_object_keys(edges.options -> 'contacts') AS number
            WHERE vertices.options -> 'contacts' ? number);
        RETURN NEXT @extschema@._gkutm_change_line(edges, 'contacts',
            format('vertices of %s on edges of %s', @extschema@._gkutm_title(vertices),
                @extschema@._gkutm_title(edges)),
            CASE WHEN kept THEN 'convert' ELSE 'warn' END,
            format('%s The first is at %s %s.', CASE WHEN kept THEN 'They are inserted into these edges.'
                ELSE 'They will leave these edges, unless you declare the contacts.' END, first[1], first[2]),
            contacts, CASE WHEN NOT kept THEN @extschema@._gkutm_declare_sql('contacts',
                ARRAY(SELECT DISTINCT unnest(ARRAY[edges.tbl, vertices.tbl]) ORDER BY 1)::text) END);
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_contact_lines IS
    'internal: counts the vertices that lie on an edge, for each pair of columns';
