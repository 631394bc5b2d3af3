--#since 0.1.0
CREATE TYPE gkutm_params;
--#end

CREATE OR REPLACE FUNCTION _gkutm_params_in(cstring) RETURNS gkutm_params
    AS 'MODULE_PATHNAME', 'gkutm_params_in' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_params_in IS 'internal: reads the name or the text form of a set';

CREATE OR REPLACE FUNCTION _gkutm_params_out(gkutm_params) RETURNS cstring
    AS 'MODULE_PATHNAME', 'gkutm_params_out' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_params_out IS 'internal: writes the text form of a set';

CREATE OR REPLACE FUNCTION _gkutm_params_recv(internal) RETURNS gkutm_params
    AS 'MODULE_PATHNAME', 'gkutm_params_recv' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_params_recv IS 'internal: reads the binary form of a set';

CREATE OR REPLACE FUNCTION _gkutm_params_send(gkutm_params) RETURNS bytea
    AS 'MODULE_PATHNAME', 'gkutm_params_send' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_params_send IS 'internal: writes the binary form of a set';

--#since 0.1.0
CREATE TYPE gkutm_params (
    INPUT = _gkutm_params_in, OUTPUT = _gkutm_params_out,
    RECEIVE = _gkutm_params_recv, SEND = _gkutm_params_send,
    STORAGE = main
);
--#end
COMMENT ON TYPE gkutm_params IS 'a whole parameter set, written as its name or as key=value pairs';

-- A set has one binary form, so equal sets are equal bytes.
CREATE OR REPLACE FUNCTION _gkutm_params_eq(gkutm_params, gkutm_params) RETURNS boolean
    AS 'byteaeq' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_params_eq IS 'internal: the operator =';

CREATE OR REPLACE FUNCTION _gkutm_params_ne(gkutm_params, gkutm_params) RETURNS boolean
    AS 'byteane' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_params_ne IS 'internal: the operator <>';

CREATE OR REPLACE FUNCTION _gkutm_params_hash(gkutm_params) RETURNS integer
    AS 'hashvarlena' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_params_hash IS 'internal: hashes a set';

--#since 0.1.0
CREATE OPERATOR = (
    LEFTARG = gkutm_params, RIGHTARG = gkutm_params, FUNCTION = _gkutm_params_eq,
    COMMUTATOR = =, RESTRICT = eqsel, JOIN = eqjoinsel, HASHES
);
--#end
COMMENT ON OPERATOR = (gkutm_params, gkutm_params) IS 'equal in every field, the name included';

--#since 0.1.0
CREATE OPERATOR <> (
    LEFTARG = gkutm_params, RIGHTARG = gkutm_params, FUNCTION = _gkutm_params_ne,
    COMMUTATOR = <>, NEGATOR = =, RESTRICT = neqsel, JOIN = neqjoinsel
);
--#end
COMMENT ON OPERATOR <> (gkutm_params, gkutm_params) IS 'different in some field';

--#since 0.1.0
CREATE OPERATOR CLASS gkutm_params_ops DEFAULT FOR TYPE gkutm_params USING hash AS
    OPERATOR 1 =, FUNCTION 1 _gkutm_params_hash(gkutm_params);
--#end
COMMENT ON OPERATOR CLASS gkutm_params_ops USING hash IS 'lets GROUP BY and DISTINCT take sets';
COMMENT ON OPERATOR FAMILY gkutm_params_ops USING hash IS 'lets GROUP BY and DISTINCT take sets';

