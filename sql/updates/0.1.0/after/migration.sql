-- The trigger of the record finds the columns that version 0.1.0 knew only by name.
UPDATE gkutm_migrations SET id = id WHERE state IN ('running', 'refreshing', 'done');

-- The update changes no table of the user's, so it only says how to hide the kept columns. The server
-- shows no notice of an update script, which is why this is a warning.
DO $$
DECLARE
    kept record;
BEGIN
    FOR kept IN
        SELECT m.tbl, attname FROM gkutm_migrations AS m, pg_catalog.pg_attribute
        WHERE m.state IN ('refreshing', 'done') AND attrelid = m.tbl
            AND attname = (_gkutm_kept_columns(_gkutm_recorded(m.id)))[1] AND atttypid = _gkutm_geometry_type()
    LOOP
        RAISE WARNING USING
            MESSAGE = pg_catalog.format('GIS programs take the kept column %s.%I for a layer', kept.tbl, kept.attname),
            HINT = pg_catalog.format('Hide it with: ALTER TABLE %s ALTER %I TYPE @extschema@.gkutm_hidden_geometry',
                kept.tbl, kept.attname);
    END LOOP;
END
$$;
