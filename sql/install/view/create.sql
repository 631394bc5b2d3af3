-- Makes and drops the views that definition.sql describes.

CREATE OR REPLACE FUNCTION _gkutm_view_name(tbl regclass, view_name text, OUT schema regnamespace, OUT name name)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    bare text;
BEGIN
    SELECT oid, substr(view_name, length(nspname) + 2) INTO schema, bare
    FROM pg_namespace WHERE view_name ^@ (nspname || '.') ORDER BY length(nspname) DESC LIMIT 1;
    IF NOT FOUND THEN
        SELECT relnamespace, view_name INTO schema, bare FROM pg_class WHERE oid = tbl;
    END IF;
    name := bare;
    IF (name::text = bare AND bare <> '') IS NOT TRUE THEN
        RAISE invalid_name USING MESSAGE =
            format('view_name must have 1 to %s bytes', current_setting('max_identifier_length'));
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_view_name IS 'internal: where a new view goes; by default beside its table';

CREATE OR REPLACE FUNCTION _gkutm_make_view(
    tbl regclass, col name, view_name text, params gkutm_params, to_srid integer, gk_zone integer,
    ellipsoidal_z boolean, path text) RETURNS regclass
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET extra_float_digits = 3 AS $$
DECLARE
    secured boolean := (SELECT relrowsecurity FROM pg_class WHERE oid = tbl);
    local_srid integer;
    definition record;
    place record;
    view text;
    shown text;
    child record;
    index name;
BEGIN
    IF params IS NULL OR ellipsoidal_z IS NULL THEN
        RAISE null_value_not_allowed USING
            MESSAGE = CASE WHEN params IS NULL THEN 'params' ELSE 'ellipsoidal_z' END || ' must not be null';
    END IF;
    PERFORM @extschema@._gkutm_require_columns(tbl, ARRAY[col], 'geometry'), @extschema@._gkutm_require_rows(tbl),
        @extschema@._gkutm_require_owner(tbl);
    place := @extschema@._gkutm_view_name(tbl, view_name);
    view := format('%s.%I', place.schema, place.name);

    local_srid := @extschema@._gkutm_local_view_srid(tbl, col, params, to_srid, gk_zone);
    IF local_srid IS NULL THEN
        definition := @extschema@._gkutm_inspect_for_utm_view(tbl, col, params, to_srid, gk_zone, ellipsoidal_z, path);
    ELSE
        definition := @extschema@._gkutm_inspect_for_local_view(tbl, col, params, local_srid, ellipsoidal_z);
    END IF;
    shown := (@extschema@._gkutm_view_conversions(definition.arguments, false)).shown
        || '::' || format_type(@extschema@._gkutm_geometry_type(), definition.typmod);

    PERFORM @extschema@._gkutm_run(ARRAY[
        format('CREATE VIEW %s %s AS SELECT %s FROM %s', view,
            CASE WHEN secured THEN 'WITH (security_invoker)' END,
            (SELECT string_agg(concat(CASE attname WHEN col THEN shown || ' AS ' END, quote_ident(attname)),
                ', ' ORDER BY attnum)
                FROM pg_attribute WHERE attrelid = tbl AND attnum > 0 AND NOT attisdropped), tbl),
        format('CREATE TRIGGER write_through INSTEAD OF INSERT OR UPDATE OR DELETE ON %s '
                'FOR EACH ROW EXECUTE FUNCTION %s(%s)', view, '@extschema@._gkutm_write_through',
            (SELECT string_agg(quote_literal(coalesce(argument, '')), ', ' ORDER BY number)
                FROM unnest(definition.arguments) WITH ORDINALITY AS a (argument, number)))]
        || ARRAY(SELECT format('ALTER VIEW %s ALTER %I SET DEFAULT %s', view, attname,
                coalesce(pg_get_expr(adbin, adrelid), '@extschema@._gkutm_next_identity()'))
            FROM pg_attribute LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
            WHERE attrelid = tbl AND attname <> col AND attgenerated = '' AND NOT attisdropped
                AND (atthasdef OR attidentity <> '')), path);

    -- Partitions get their parent's index, but children do not.
    FOR child IN
        SELECT rel, relnamespace::regnamespace AS schema
        FROM @extschema@._gkutm_table_tree(tbl) JOIN pg_class ON oid = rel
        WHERE (depth = 0 OR kind = 'r' AND NOT relispartition) AND rel NOT IN (
            SELECT indrelid FROM pg_index
            WHERE indexrelid IN (SELECT @extschema@._gkutm_view_indexes(view::regclass)))
    LOOP
        index := @extschema@._gkutm_free_name(place.name, '_idx',
            ARRAY(SELECT relname FROM pg_class WHERE relnamespace = child.schema));
        PERFORM @extschema@._gkutm_run(ARRAY[
            format('CREATE INDEX %I ON %s USING gist ((%s))', index, child.rel, shown),
            format('COMMENT ON INDEX %s.%I IS ''serves a view of gkutm_create_view''', child.schema, index),
            format('ANALYZE %s', child.rel)], path);
    END LOOP;
    IF NOT EXISTS (SELECT FROM @extschema@._gkutm_key(tbl)) THEN
        RAISE NOTICE USING MESSAGE = format('table %s has no key, so the view cannot update or delete', tbl);
    END IF;
    RETURN view;
END
$$;
COMMENT ON FUNCTION _gkutm_make_view IS 'internal: makes a view, its trigger and its index';

CREATE OR REPLACE FUNCTION gkutm_create_view(
    tbl regclass, col name, view_name text, params gkutm_params, to_srid integer DEFAULT NULL,
    gk_zone integer DEFAULT NULL, ellipsoidal_z boolean DEFAULT false) RETURNS regclass LANGUAGE sql
    RETURN _gkutm_make_view(tbl, col, view_name, params, to_srid, gk_zone, ellipsoidal_z, _gkutm_callers_path());
COMMENT ON FUNCTION gkutm_create_view IS
    'makes an indexed, writable view that shows a Gauss-Krueger table in UTM, or a UTM table in Gauss-Krueger';

CREATE OR REPLACE FUNCTION gkutm_drop_view(view regclass) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    views oid[] := ARRAY(SELECT tgrelid FROM pg_trigger
        WHERE tgfoid = '@extschema@._gkutm_write_through'::regproc);
BEGIN
    IF (view = ANY (views)) IS NOT TRUE THEN
        RAISE wrong_object_type
            USING MESSAGE = format('%s is not a view of gkutm_create_view', coalesce(view::text, 'NULL'));
    END IF;
    PERFORM @extschema@._gkutm_run(format('DROP VIEW %s', view) || ARRAY(
        SELECT format('DROP INDEX %s', index) FROM @extschema@._gkutm_view_indexes(view) AS index
        WHERE index NOT IN (SELECT @extschema@._gkutm_view_indexes(other)
            FROM unnest(views) AS other WHERE other <> view)),
        'pg_catalog');
END
$$;
COMMENT ON FUNCTION gkutm_drop_view IS
    'drops a view of gkutm_create_view, and its index unless another view uses it';
