-- Angles in degrees, minutes and seconds. The code is in src/pg/angle.c.

CREATE OR REPLACE FUNCTION gkutm_degrees(d float8, m float8, s float8) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION gkutm_degrees(float8, float8, float8) IS
    'degrees, minutes and seconds as decimal degrees';

CREATE OR REPLACE FUNCTION gkutm_degrees(angle text) RETURNS float8
    AS 'MODULE_PATHNAME', 'gkutm_degrees_text' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION gkutm_degrees(text) IS 'a written angle as decimal degrees';

CREATE OR REPLACE FUNCTION gkutm_dms(degrees float8, decimals integer DEFAULT 5) RETURNS text
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 15;
COMMENT ON FUNCTION gkutm_dms IS 'decimal degrees written as degrees, minutes and seconds';

