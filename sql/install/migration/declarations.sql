-- A declaration tells gkutm a fact that the catalogs do not hold, such as that two numeric columns are a
-- position. The plan, the script and the migration of a database read them. The record of a migration
-- keeps what they said, so its revert does not depend on them. The functions that make them are in kinds/.

--#since 0.3.0
CREATE TABLE gkutm_declarations (
    id uuid PRIMARY KEY DEFAULT pg_catalog.gen_random_uuid(),
    kind text NOT NULL,
    tbl regclass,
    columns gkutm_column[],
    input_columns gkutm_column[],
    func gkutm_function,
    options jsonb NOT NULL DEFAULT '{}',
    declared_by name NOT NULL DEFAULT current_user,
    declared_at timestamptz NOT NULL DEFAULT pg_catalog.clock_timestamp()
);
CREATE INDEX gkutm_declarations_tbl ON gkutm_declarations (tbl);
SELECT pg_catalog.pg_extension_config_dump('gkutm_declarations',
    'WHERE tbl IS NULL OR tbl::pg_catalog.oid IN (SELECT oid FROM pg_catalog.pg_class WHERE relpersistence <> ''t'')');
GRANT SELECT, INSERT, UPDATE, DELETE ON gkutm_declarations TO PUBLIC;
--#end
COMMENT ON TABLE gkutm_declarations IS 'what a migration of the database must know; delete a row to withdraw it';
COMMENT ON COLUMN gkutm_declarations.id IS 'identifies the declaration';
COMMENT ON COLUMN gkutm_declarations.kind IS 'the end of the name of the function that made it, such as position';
COMMENT ON COLUMN gkutm_declarations.tbl IS 'the table; NULL if it is about a function, several tables or all';
COMMENT ON COLUMN gkutm_declarations.columns IS 'the columns that it is about; - for a dropped one';
COMMENT ON COLUMN gkutm_declarations.input_columns IS 'the other columns that their conversion reads';
COMMENT ON COLUMN gkutm_declarations.func IS 'the function that it is about';
COMMENT ON COLUMN gkutm_declarations.options IS 'the other arguments';
COMMENT ON COLUMN gkutm_declarations.declared_by IS 'the role that made it';
COMMENT ON COLUMN gkutm_declarations.declared_at IS 'when it was made';

-- Row security would guard the rows as well, but would make pg_dump fail for all but the owner.
CREATE OR REPLACE FUNCTION _gkutm_guard_declarations() RETURNS trigger LANGUAGE plpgsql SET search_path = pg_catalog,
    pg_temp AS $$
BEGIN
    IF @extschema@._gkutm_owns(TG_RELID) THEN
        RETURN coalesce(NEW, OLD);
    ELSIF @extschema@._gkutm_belongs_to_another(ARRAY[OLD.tbl, NEW.tbl]::oid[]
        || ARRAY(SELECT @extschema@._gkutm_table_of(col)::oid FROM unnest(OLD.columns || NEW.columns) AS col),
            ARRAY[OLD.func, NEW.func])
    THEN
        RAISE insufficient_privilege USING
            MESSAGE = 'only the owner of a table or a function may change the declarations about it';
    ELSIF (OLD.kind IN ('decimals', 'target') AND OLD.tbl IS NULL OR NEW.kind IN ('decimals', 'target')
        AND NEW.tbl IS NULL)
        AND NOT pg_has_role((SELECT datdba FROM pg_database WHERE datname = current_database()), 'USAGE')
    THEN
        RAISE insufficient_privilege USING
            MESSAGE = 'only the owner of the database may change the declarations about all tables';
    ELSIF NEW.declared_by <> coalesce(OLD.declared_by, current_user) THEN
        RAISE insufficient_privilege USING MESSAGE = 'a declaration cannot be made in the name of another role';
    END IF;
    RETURN coalesce(NEW, OLD);
END
$$;
COMMENT ON FUNCTION _gkutm_guard_declarations IS 'internal: leaves each declaration to the owner of what it is about';

CREATE OR REPLACE TRIGGER guard_rows BEFORE INSERT OR UPDATE OR DELETE ON gkutm_declarations
    FOR EACH ROW EXECUTE FUNCTION _gkutm_guard_declarations();

-- A migration takes a child's columns with those of its parent, so a declaration names the parent.
CREATE OR REPLACE FUNCTION _gkutm_require_declarable(tbl regclass, cols name[], type text) RETURNS void
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    fault record;
BEGIN
    PERFORM @extschema@._gkutm_require_columns(tbl, cols, type), @extschema@._gkutm_require_owner(tbl);
    SELECT attname, attgenerated, (SELECT min(inhparent) FROM pg_inherits WHERE inhrelid = tbl)::regclass AS parent
    INTO fault FROM pg_attribute
    WHERE attrelid = tbl AND (attname = ANY (cols) AND (attinhcount > 0 OR attgenerated <> '')
        OR cols = '{}' AND attinhcount > 0 AND atttypid = @extschema@._gkutm_geometry_type());
    IF fault.attgenerated <> '' THEN
        RAISE wrong_object_type USING MESSAGE = format('column "%s" is generated', fault.attname),
            HINT = 'It follows the columns that it is computed from. Declare those.';
    ELSIF FOUND THEN
        RAISE wrong_object_type USING MESSAGE = format('table %s inherits column "%s"', tbl, fault.attname),
            HINT = format('Make the declaration for %s.', fault.parent);
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_require_declarable IS 'internal: refuses columns that no declaration can be about';

-- It replaces an earlier declaration of the same kind about the same thing. A column has only one meaning.
CREATE OR REPLACE FUNCTION _gkutm_declare(
    new_kind text, rel regclass, cols name[], new_options jsonb, inputs name[] DEFAULT NULL,
    new_func regprocedure DEFAULT NULL)
    RETURNS void LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    ids @extschema@.gkutm_column[] := @extschema@._gkutm_column_ids(rel, cols);
    earlier record;
BEGIN
    DELETE FROM @extschema@.gkutm_declarations
    WHERE kind = new_kind AND (tbl, columns, @extschema@._gkutm_function_of(func)) IS NOT DISTINCT FROM (rel, ids,
        new_func);
    SELECT kind, id, @extschema@._gkutm_column_names(tbl, columns) AS names INTO earlier
        FROM @extschema@.gkutm_declarations
    WHERE tbl = rel AND columns && ids;
    IF FOUND THEN
        RAISE duplicate_object USING
            MESSAGE = format('%s (%s) is already declared, as %s', rel, @extschema@._gkutm_quoted(earlier.names),
                earlier.kind),
            HINT = format('To withdraw that, run: DELETE FROM %s WHERE id = %L', '@extschema@.gkutm_declarations',
                earlier.id);
    END IF;
    INSERT INTO @extschema@.gkutm_declarations (kind, tbl, columns, input_columns, func, options)
    VALUES (new_kind, rel, ids, @extschema@._gkutm_column_ids(rel, inputs), new_func::text::@extschema@.gkutm_function,
        jsonb_strip_nulls(new_options));
END
$$;
COMMENT ON FUNCTION _gkutm_declare IS 'internal: stores a declaration';

-- For what is measured at the place of a row. Without a name, the table must have just one geometry column.
CREATE OR REPLACE FUNCTION _gkutm_geometry_column(tbl regclass, geom_col name, advice text) RETURNS name
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    found name[] := ARRAY(SELECT attname FROM pg_attribute
        WHERE attrelid = tbl AND atttypid = @extschema@._gkutm_geometry_type() AND attgenerated = '' ORDER BY attnum);
BEGIN
    IF geom_col IS NULL AND cardinality(found) <> 1 THEN
        RAISE ambiguous_column USING MESSAGE = format('table %s has %s geometry columns', tbl, cardinality(found)),
            HINT = CASE WHEN found = '{}' THEN 'The place of each row must be in a geometry column of its table.'
                ELSE advice END;
    END IF;
    PERFORM @extschema@._gkutm_require_declarable(tbl, ARRAY[coalesce(geom_col, found[1])], 'geometry');
    RETURN coalesce(geom_col, found[1]);
END
$$;
COMMENT ON FUNCTION _gkutm_geometry_column IS 'internal: the geometry column that a declaration means';

-- Leaving out

CREATE OR REPLACE FUNCTION gkutm_declare_excluded(tbl regclass, col name DEFAULT NULL) RETURNS void LANGUAGE plpgsql
    SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    PERFORM @extschema@._gkutm_require_declarable(tbl, array_remove(ARRAY[col], NULL), NULL);
    PERFORM @extschema@._gkutm_declare('excluded', tbl, array_remove(ARRAY[col], NULL), '{}');
END
$$;
COMMENT ON FUNCTION gkutm_declare_excluded IS
    'declares that a migration of the database leaves this table or column as it is';


CREATE OR REPLACE FUNCTION _gkutm_excluded() RETURNS TABLE (tbl regclass, col name) LANGUAGE sql STABLE ROWS 5
BEGIN ATOMIC
    SELECT d.tbl, attname FROM gkutm_declarations AS d
    JOIN pg_attribute ON attrelid = d.tbl AND attnum > 0 AND NOT attisdropped
    WHERE kind = 'excluded' AND (columns IS NULL OR _gkutm_column_id(attrelid, attnum) = columns[1]);
END;
COMMENT ON FUNCTION _gkutm_excluded IS 'internal: the columns that are declared to stay as they are';

-- The target

CREATE OR REPLACE FUNCTION gkutm_declare_target(srid integer) RETURNS void LANGUAGE plpgsql
    SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF srid IS NULL THEN
        RAISE null_value_not_allowed USING MESSAGE = 'srid must not be null';
    END IF;
    PERFORM @extschema@._gkutm_require_target('rs_rgz_2017', srid);
    PERFORM @extschema@._gkutm_declare('target', NULL, NULL, jsonb_build_object('srid', srid));
END
$$;
COMMENT ON FUNCTION gkutm_declare_target IS
    'declares the target of a migration of the database that is given no to_srid';

CREATE OR REPLACE FUNCTION _gkutm_declared_target() RETURNS integer LANGUAGE sql STABLE
    RETURN (SELECT (options ->> 'srid')::integer FROM gkutm_declarations
        WHERE kind = 'target' AND tbl IS NULL ORDER BY declared_at DESC LIMIT 1);
COMMENT ON FUNCTION _gkutm_declared_target IS 'internal: the target that was declared, else NULL';

-- Rounding

CREATE OR REPLACE FUNCTION gkutm_declare_decimals(decimals integer, tbl regclass DEFAULT NULL) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF (decimals BETWEEN 0 AND 12) IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE = 'decimals must be from 0 to 12',
            HINT = 'In metres, 3 gives whole millimetres.';
    ELSIF tbl IS NOT NULL THEN
        PERFORM @extschema@._gkutm_require_declarable(tbl, '{}', NULL);
    END IF;
    PERFORM @extschema@._gkutm_declare('decimals', tbl, NULL, jsonb_build_object('decimals', decimals));
END
$$;
COMMENT ON FUNCTION gkutm_declare_decimals IS
    'declares that a migration of the database rounds the coordinates of one table, or of all';

CREATE OR REPLACE FUNCTION _gkutm_declared_decimals(rel regclass) RETURNS jsonb LANGUAGE sql STABLE
    RETURN coalesce((SELECT jsonb_build_object('decimals', (options ->> 'decimals')::integer) FROM gkutm_declarations
        WHERE kind = 'decimals' AND (tbl = rel OR tbl IS NULL) ORDER BY tbl IS NULL, declared_at DESC LIMIT 1), '{}');
COMMENT ON FUNCTION _gkutm_declared_decimals IS 'internal: the option that rounds the coordinates of a table';
