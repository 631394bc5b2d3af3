-- A newer server may give columns, views or policies a property that gkutm has never heard of, and
-- would lose when it creates them again. Such a property shows as a new column in a catalog. An
-- object has it if its value there differs from that of a plain object of gkutm's own.
--
-- Indexes, constraints, triggers and rules need no such check: the server prints their whole definition.

CREATE OR REPLACE FUNCTION _gkutm_unknown_property(properties jsonb, plain jsonb) RETURNS text
    LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    -- The columns of pg_attribute, pg_class and pg_policy in PostgreSQL 15 to 18.
    RETURN (SELECT min(key) FROM jsonb_each(properties - '{
        attrelid, attname, atttypid, attstattarget, attlen, attnum, attndims, attcacheoff, atttypmod, attbyval,
        attalign, attstorage, attcompression, attnotnull, atthasdef, atthasmissing, attidentity, attgenerated,
        attisdropped, attislocal, attinhcount, attcollation, attacl, attoptions, attfdwoptions, attmissingval,
        oid, relname, relnamespace, reltype, reloftype, relowner, relam, relfilenode, reltablespace, relpages,
        reltuples, relallvisible, relallfrozen, reltoastrelid, relhasindex, relisshared, relpersistence, relkind,
        relnatts, relchecks, relhasrules, relhastriggers, relhassubclass, relrowsecurity, relforcerowsecurity,
        relispopulated, relreplident, relispartition, relrewrite, relfrozenxid, relminmxid, relacl, reloptions,
        relpartbound, polname, polrelid, polcmd, polpermissive, polroles, polqual, polwithcheck}'::text[])
        WHERE value <> coalesce(plain -> key, 'null'));
END
$$;
COMMENT ON FUNCTION _gkutm_unknown_property IS
    'internal: a catalog column that gkutm does not know, and in which two rows differ';

CREATE OR REPLACE FUNCTION _gkutm_unknown_column_property(rel oid, cols name[]) RETURNS text
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN min(@extschema@._gkutm_unknown_property(to_jsonb(a), to_jsonb(plain)))
    FROM pg_attribute AS a, pg_attribute AS plain
    WHERE a.attrelid = rel AND a.attnum > 0 AND coalesce(a.attname = ANY (cols), true)
        AND (plain.attrelid, plain.attname) = ('@extschema@.gkutm_migrations'::regclass, 'row_count');
END
$$;
COMMENT ON FUNCTION _gkutm_unknown_column_property IS
    'internal: an unknown property of some columns, or of any if cols is NULL';

CREATE OR REPLACE FUNCTION _gkutm_unknown_object_property(d _gkutm_dependent) RETURNS text
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF d.kind = 'policy' THEN
        RETURN @extschema@._gkutm_unknown_property(to_jsonb(p), NULL) FROM pg_policy AS p WHERE oid = d.id;
    ELSIF d.kind LIKE '%view' THEN
        RETURN coalesce(@extschema@._gkutm_unknown_property(to_jsonb(v), to_jsonb(plain)),
            @extschema@._gkutm_unknown_column_property(d.id, NULL))
        FROM pg_class AS v, pg_class AS plain WHERE v.oid = d.id AND plain.oid = '@extschema@.gkutm_systems'::regclass;
    END IF;
    RETURN NULL;
END
$$;
COMMENT ON FUNCTION _gkutm_unknown_object_property IS 'internal: an unknown property of a dependent';
