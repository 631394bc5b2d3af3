-- Military grid references. The code is in src/pg/mgrs.c.

CREATE OR REPLACE FUNCTION gkutm_mgrs(
    geom geometry, digits integer DEFAULT 5, params gkutm_params DEFAULT 'rs_rgz_2017') RETURNS text
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 35;
COMMENT ON FUNCTION gkutm_mgrs IS 'the military grid reference of a point';

CREATE OR REPLACE FUNCTION gkutm_from_mgrs(reference text) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 170;
COMMENT ON FUNCTION gkutm_from_mgrs IS 'the centre of the square that a military grid reference names';

