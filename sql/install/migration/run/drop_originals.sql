-- Gives up the way back, and frees the space of the originals.

CREATE OR REPLACE FUNCTION _gkutm_drop_store(migration uuid, path text) RETURNS void LANGUAGE plpgsql
    SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    change @extschema@._gkutm_change := @extschema@._gkutm_recorded(migration);
    obstacle record := @extschema@._gkutm_store_obstacle(change, NULL);
    store @extschema@._gkutm_store;
BEGIN
    PERFORM @extschema@._gkutm_require_owner(change.tbl);
    IF obstacle.reason IS NOT NULL THEN
        RAISE insufficient_privilege USING MESSAGE = 'cannot drop the original of ' || @extschema@._gkutm_title(change),
            DETAIL = obstacle.reason;
    END IF;
    store := @extschema@._gkutm_originals_of(change);
    PERFORM @extschema@._gkutm_raise_refusals('drop the original of ' || @extschema@._gkutm_title(change),
        @extschema@._gkutm_blocking_objects(change, CASE WHEN store.side_table IS NULL THEN store.columns END));
    IF store.columns IS NOT NULL THEN
        PERFORM @extschema@._gkutm_lock(ARRAY[coalesce(store.side_table::regclass, change.tbl)], NULL);
        RAISE NOTICE USING MESSAGE = 'dropping the originals of ' || @extschema@._gkutm_title(change);
        PERFORM @extschema@._gkutm_run(@extschema@._gkutm_drop_originals_sql(change.tbl, store), path);
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_drop_store IS 'internal: removes the originals of one recorded change';

-- `rel` is a migrated table, or a side table that has lost its own. NULL stands for all of both kinds.
CREATE OR REPLACE FUNCTION _gkutm_drop_originals(rel regclass, path text) RETURNS void LANGUAGE plpgsql
    SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    migration record;
    orphan regclass;
    any_found boolean := false;
BEGIN
    PERFORM @extschema@._gkutm_require_owner(rel) WHERE rel IS NOT NULL;
    FOR migration IN
        SELECT id, EXISTS (SELECT FROM pg_class WHERE oid = tbl) AS has_table FROM @extschema@.gkutm_migrations
        WHERE state IN ('refreshing', 'done') AND originals_dropped_at IS NULL AND coalesce(tbl = rel, rel IS NULL)
        ORDER BY finished_at FOR UPDATE
    LOOP
        any_found := true;
        PERFORM @extschema@._gkutm_drop_store(migration.id, path) WHERE migration.has_table;
        UPDATE @extschema@.gkutm_migrations
        SET originals_dropped_at = clock_timestamp(), kept_columns = NULL, original_columns = NULL,
            originals_table = NULL, key_columns = NULL
        WHERE id = migration.id;
    END LOOP;
    FOREACH orphan IN ARRAY ARRAY(SELECT side FROM @extschema@._gkutm_orphaned_side_tables() AS side
        WHERE coalesce(side = rel, @extschema@._gkutm_owns(side))) LOOP
        any_found := true;
        RAISE NOTICE USING MESSAGE = format('dropping %s, whose table or record is gone', orphan);
        PERFORM @extschema@._gkutm_lock(ARRAY[orphan], NULL), @extschema@._gkutm_run(ARRAY['DROP TABLE ' || orphan],
            path);
    END LOOP;
    IF NOT any_found AND rel IS NOT NULL THEN
        RAISE undefined_object USING MESSAGE = format('table %s has no originals to drop', rel),
            HINT = 'The table gkutm_migrations lists the migrations.';
    END IF;
    PERFORM @extschema@._gkutm_drop_empty_side_schema();
END
$$;
COMMENT ON FUNCTION _gkutm_drop_originals IS 'internal: gives up the way back of one table, or of all for NULL';
