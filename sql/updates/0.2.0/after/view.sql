-- Users' views get the default that keeps QGIS from making up the value of an identity column.
DO $$
DECLARE
    missing record;
BEGIN
    FOR missing IN
        SELECT tgrelid::pg_catalog.regclass AS view, v.attname
        FROM pg_catalog.pg_trigger
        JOIN pg_catalog.pg_class AS c ON c.oid = tgrelid
        JOIN pg_catalog.pg_attribute AS v ON v.attrelid = tgrelid
        JOIN pg_catalog.pg_attribute AS t ON t.attrelid = @extschema@._gkutm_view_base(tgrelid)::pg_catalog.oid
            AND t.attname = v.attname
        WHERE tgfoid = '@extschema@._gkutm_write_through'::pg_catalog.regproc::pg_catalog.oid
            AND c.relpersistence <> 't' AND t.attidentity <> '' AND NOT v.atthasdef
    LOOP
        EXECUTE pg_catalog.format('ALTER VIEW %s ALTER %I SET DEFAULT %s',
            missing.view, missing.attname, '@extschema@._gkutm_next_identity()');
    END LOOP;
END
$$;
