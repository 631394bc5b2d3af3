-- Types that name a column or a function as regclass names a table. So the record and the declarations
-- follow a rename, and a dump carries the current name. See column_id.c and function_id.c.

--#since 0.2.0
CREATE TYPE gkutm_column;
--#end

CREATE OR REPLACE FUNCTION _gkutm_column_in(cstring) RETURNS gkutm_column
    AS 'MODULE_PATHNAME', 'gkutm_column_in' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_column_in IS 'internal: reads the name of a column';

CREATE OR REPLACE FUNCTION _gkutm_column_out(gkutm_column) RETURNS cstring
    AS 'MODULE_PATHNAME', 'gkutm_column_out' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_column_out IS 'internal: writes the current name of a column';

CREATE OR REPLACE FUNCTION _gkutm_column_recv(internal) RETURNS gkutm_column
    AS 'MODULE_PATHNAME', 'gkutm_column_recv' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_column_recv IS 'internal: reads the binary form of a column''s name';

CREATE OR REPLACE FUNCTION _gkutm_column_send(gkutm_column) RETURNS bytea
    AS 'MODULE_PATHNAME', 'gkutm_column_send' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_column_send IS 'internal: writes the binary form of a column''s name';

--#since 0.2.0
CREATE TYPE gkutm_column (
    INPUT = _gkutm_column_in, OUTPUT = _gkutm_column_out,
    RECEIVE = _gkutm_column_recv, SEND = _gkutm_column_send, LIKE = pg_catalog.int8);
--#end
COMMENT ON TYPE gkutm_column IS 'a column, written as schema.table.column; like regclass, it follows a rename';

CREATE OR REPLACE FUNCTION _gkutm_column_bits(gkutm_column) RETURNS bigint
    AS 'int8up' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_column_bits IS 'internal: a column as its table''s OID times 65536, plus its number';

CREATE OR REPLACE FUNCTION _gkutm_column_of_bits(bigint) RETURNS gkutm_column
    AS 'int8up' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_column_of_bits IS 'internal: the inverse of _gkutm_column_bits';

CREATE OR REPLACE FUNCTION _gkutm_column_eq(gkutm_column, gkutm_column) RETURNS boolean
    AS 'int8eq' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_column_eq IS 'internal: the operator =';

CREATE OR REPLACE FUNCTION _gkutm_column_hash(gkutm_column) RETURNS integer
    AS 'hashint8' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_column_hash IS 'internal: hashes a column';

--#since 0.2.0
CREATE OPERATOR = (
    LEFTARG = gkutm_column, RIGHTARG = gkutm_column, FUNCTION = _gkutm_column_eq,
    COMMUTATOR = =, RESTRICT = eqsel, JOIN = eqjoinsel, HASHES);
CREATE OPERATOR CLASS gkutm_column_ops DEFAULT FOR TYPE gkutm_column USING hash AS
    OPERATOR 1 =, FUNCTION 1 _gkutm_column_hash(gkutm_column);
--#end
COMMENT ON OPERATOR = (gkutm_column, gkutm_column) IS 'the same column';
COMMENT ON OPERATOR CLASS gkutm_column_ops USING hash IS 'lets DISTINCT and EXCEPT take rows of gkutm_migrations';
COMMENT ON OPERATOR FAMILY gkutm_column_ops USING hash IS 'lets DISTINCT and EXCEPT take rows of gkutm_migrations';

CREATE OR REPLACE FUNCTION _gkutm_column_id(rel oid, number integer) RETURNS gkutm_column
    LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN _gkutm_column_of_bits(rel::bigint * 65536 + number);
COMMENT ON FUNCTION _gkutm_column_id IS 'internal: the column that has this number in this table';

CREATE OR REPLACE FUNCTION _gkutm_table_of(col gkutm_column) RETURNS regclass LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (SELECT oid FROM pg_class WHERE oid = (_gkutm_column_bits(col) / 65536)::oid);
COMMENT ON FUNCTION _gkutm_table_of IS 'internal: the table of a column; NULL if it was dropped';

CREATE OR REPLACE FUNCTION _gkutm_column_ids(rel regclass, cols name[]) RETURNS gkutm_column[]
    LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN (SELECT array_agg(@extschema@._gkutm_column_id(rel, attnum) ORDER BY axis)
        FROM unnest(cols) WITH ORDINALITY AS c (col, axis)
        JOIN pg_attribute ON (attrelid, attname) = (rel, col)
        HAVING count(*) = cardinality(cols));
END
$$;
COMMENT ON FUNCTION _gkutm_column_ids IS 'internal: the columns of these names; NULL unless all are there';

CREATE OR REPLACE FUNCTION _gkutm_column_names(rel regclass, ids gkutm_column[]) RETURNS name[]
    LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN (SELECT array_agg((SELECT attname FROM pg_attribute
            WHERE attrelid = rel AND @extschema@._gkutm_column_id(rel, attnum) OPERATOR(@extschema@.=) id
                AND NOT attisdropped) ORDER BY axis)
        FROM unnest(ids) WITH ORDINALITY AS c (id, axis));
END
$$;
COMMENT ON FUNCTION _gkutm_column_names IS 'internal: current names; NULL for a column that this table does not have';

-- Functions

--#since 0.3.0
CREATE TYPE gkutm_function;
--#end

CREATE OR REPLACE FUNCTION _gkutm_function_in(cstring) RETURNS gkutm_function
    AS 'MODULE_PATHNAME', 'gkutm_function_in' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_function_in IS 'internal: reads the name and the argument types of a function';

CREATE OR REPLACE FUNCTION _gkutm_function_out(gkutm_function) RETURNS cstring
    AS 'MODULE_PATHNAME', 'gkutm_function_out' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_function_out IS 'internal: writes the current name of a function';

CREATE OR REPLACE FUNCTION _gkutm_function_recv(internal) RETURNS gkutm_function
    AS 'MODULE_PATHNAME', 'gkutm_function_recv' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_function_recv IS 'internal: reads the binary form of a function''s name';

CREATE OR REPLACE FUNCTION _gkutm_function_send(gkutm_function) RETURNS bytea
    AS 'MODULE_PATHNAME', 'gkutm_function_send' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_function_send IS 'internal: writes the binary form of a function''s name';

--#since 0.3.0
CREATE TYPE gkutm_function (
    INPUT = _gkutm_function_in, OUTPUT = _gkutm_function_out,
    RECEIVE = _gkutm_function_recv, SEND = _gkutm_function_send, ALIGNMENT = double);
--#end
COMMENT ON TYPE gkutm_function IS 'a function, written with its argument types; it follows a rename';

CREATE OR REPLACE FUNCTION _gkutm_function_of(gkutm_function) RETURNS regprocedure
    AS 'MODULE_PATHNAME', 'gkutm_function_of' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_function_of IS 'internal: the function itself; NULL if it was dropped';

CREATE OR REPLACE FUNCTION _gkutm_function_eq(a gkutm_function, b gkutm_function) RETURNS boolean
    LANGUAGE sql STABLE STRICT PARALLEL SAFE RETURN a::text = b::text;
COMMENT ON FUNCTION _gkutm_function_eq IS 'internal: the operator =';

CREATE OR REPLACE FUNCTION _gkutm_function_hash(func gkutm_function) RETURNS integer
    LANGUAGE sql STABLE STRICT PARALLEL SAFE RETURN hashtext(func::text);
COMMENT ON FUNCTION _gkutm_function_hash IS 'internal: hashes a function';

--#since 0.3.0
CREATE OPERATOR = (
    LEFTARG = gkutm_function, RIGHTARG = gkutm_function, FUNCTION = _gkutm_function_eq, COMMUTATOR = =, HASHES);
CREATE OPERATOR CLASS gkutm_function_ops DEFAULT FOR TYPE gkutm_function USING hash AS
    OPERATOR 1 =, FUNCTION 1 _gkutm_function_hash(gkutm_function);
--#end
COMMENT ON OPERATOR = (gkutm_function, gkutm_function) IS 'the same function';
COMMENT ON OPERATOR CLASS gkutm_function_ops USING hash IS 'lets DISTINCT and EXCEPT take rows of gkutm_migrations';
COMMENT ON OPERATOR FAMILY gkutm_function_ops USING hash IS 'lets DISTINCT and EXCEPT take rows of gkutm_migrations';

-- What has been dropped has no owner any more, so any role may remove the rows that name it.
CREATE OR REPLACE FUNCTION _gkutm_belongs_to_another(tables oid[], funcs gkutm_function[]) RETURNS boolean
    LANGUAGE sql STABLE
    RETURN EXISTS (SELECT FROM pg_class WHERE oid = ANY (tables) AND NOT pg_has_role(relowner, 'USAGE'))
        OR EXISTS (SELECT FROM unnest(funcs) AS func JOIN pg_proc ON oid = _gkutm_function_of(func)
            WHERE NOT pg_has_role(proowner, 'USAGE'));
COMMENT ON FUNCTION _gkutm_belongs_to_another IS
    'internal: whether the caller lacks the rights of the owner of some table or function';
