-- A geometry column. It needs no declaration, because the catalogs show it; see inspect/database.sql.

CREATE OR REPLACE FUNCTION _gkutm_round(geom geometry, decimals integer, with_z boolean) RETURNS geometry
    AS 'MODULE_PATHNAME', 'gkutm_round' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 5;
COMMENT ON FUNCTION _gkutm_round IS 'internal: rounds the vertices of a geometry, and keeps them all';

CREATE OR REPLACE FUNCTION _gkutm_geometry_options(tbl regclass, col name) RETURNS jsonb LANGUAGE plpgsql STABLE
    SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN nullif(@extschema@._gkutm_declared_decimals(tbl) || @extschema@._gkutm_declared_contacts(tbl, col)
        || @extschema@._gkutm_declared_heights(tbl, col), '{}');
END
$$;
COMMENT ON FUNCTION _gkutm_geometry_options IS 'internal: what the declarations say of a geometry column';

CREATE OR REPLACE FUNCTION _gkutm_geometry_sql(change _gkutm_change, backward boolean, originals text[],
    OUT result _gkutm_new_values)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    decimals integer := (change.options ->> 'decimals')::integer;
    value text;
BEGIN
    IF backward THEN
        value := @extschema@._gkutm_backward_sql(change.conversion, ARRAY[@extschema@._gkutm_with_z_sql(change, true,
            quote_ident(change.columns[1]))], originals);
    ELSE
        value := @extschema@._gkutm_with_z_sql(change, false, @extschema@._gkutm_forward_sql(change.conversion,
            originals));
        IF decimals IS NOT NULL THEN
            value := format('%s(%s, %s, %s)', '@extschema@._gkutm_round', value, decimals,
                (change.options ? 'model')::text);
        END IF;
    END IF;
    result := ROW(ARRAY[value || '::' || @extschema@._gkutm_type_sql(change, 1, NOT backward)],
        format('%I IS NOT NULL', change.columns[1]), false);
END
$$;
COMMENT ON FUNCTION _gkutm_geometry_sql IS 'internal: the new value of a geometry column';
