-- What a migration does with one value: check it, classify it, convert it, and convert it back.
--
-- Users' views, their indexes and unfinished migrations store calls of _gkutm_forward,
-- _gkutm_relabel and _gkutm_same. These functions are internal, but their names and arguments are fixed.

CREATE OR REPLACE FUNCTION gkutm_check(
    geom geometry, params gkutm_params DEFAULT 'rs_rgz_2017', to_srid integer DEFAULT NULL,
    gk_zone integer DEFAULT NULL, ellipsoidal_z boolean DEFAULT false, strict boolean DEFAULT false)
    RETURNS text
    AS 'MODULE_PATHNAME', 'gkutm_check_geometry' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 12;
COMMENT ON FUNCTION gkutm_check(geometry, gkutm_params, integer, integer, boolean, boolean) IS
    'why a geometry does not convert; NULL if it does';

CREATE OR REPLACE FUNCTION gkutm_check(
    easting float8, northing float8, params gkutm_params DEFAULT 'rs_rgz_2017',
    to_srid integer DEFAULT NULL, gk_zone integer DEFAULT NULL, height float8 DEFAULT NULL,
    strict boolean DEFAULT false) RETURNS text
    AS 'MODULE_PATHNAME', 'gkutm_check_numbers' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 8;
COMMENT ON FUNCTION gkutm_check(float8, float8, gkutm_params, integer, integer, float8, boolean) IS
    'why a pair of coordinates does not convert; NULL if it does';

CREATE OR REPLACE FUNCTION _gkutm_reason(
    geom geometry, params gkutm_params, to_srid integer, gk_zone integer, ellipsoidal_z boolean)
    RETURNS text
    AS 'MODULE_PATHNAME', 'gkutm_reason_geometry' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 12;
COMMENT ON FUNCTION _gkutm_reason(geometry, gkutm_params, integer, integer, boolean) IS
    'internal: the error or warning that a migration would raise for a geometry';

CREATE OR REPLACE FUNCTION _gkutm_reason(
    easting float8, northing float8, params gkutm_params, to_srid integer, gk_zone integer,
    height float8, from_srid integer DEFAULT NULL) RETURNS text
    AS 'MODULE_PATHNAME', 'gkutm_reason_numbers' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 8;
COMMENT ON FUNCTION _gkutm_reason(float8, float8, gkutm_params, integer, integer, float8, integer) IS
    'internal: the error or warning that a migration would raise for coordinates';

CREATE OR REPLACE FUNCTION _gkutm_hint(
    geom geometry, params gkutm_params, to_srid integer, gk_zone integer, ellipsoidal_z boolean)
    RETURNS text
    AS 'MODULE_PATHNAME', 'gkutm_hint_geometry' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 12;
COMMENT ON FUNCTION _gkutm_hint IS 'internal: the hint of the error that a migration would raise for a geometry';

-- Classes of rows. Rows are of one class if they have the same source, target, dimensions and
-- verdict. A plan counts the classes in one pass over the table.

CREATE OR REPLACE FUNCTION _gkutm_classify(
    geom geometry, params gkutm_params, to_srid integer, gk_zone integer, ellipsoidal_z boolean)
    RETURNS bigint
    AS 'MODULE_PATHNAME', 'gkutm_survey_geometry' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 12;
COMMENT ON FUNCTION _gkutm_classify(geometry, gkutm_params, integer, integer, boolean) IS
    'internal: the class of a geometry, found by trying to convert it';

CREATE OR REPLACE FUNCTION _gkutm_classify(
    easting float8, northing float8, params gkutm_params, to_srid integer, gk_zone integer,
    height float8, from_srid integer DEFAULT NULL) RETURNS bigint
    AS 'MODULE_PATHNAME', 'gkutm_survey_numbers' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 8;
COMMENT ON FUNCTION _gkutm_classify(float8, float8, gkutm_params, integer, integer, float8, integer) IS
    'internal: the class of coordinates, found by trying to convert them';

CREATE OR REPLACE FUNCTION _gkutm_class_parts(
    class bigint, OUT srid integer, OUT system integer, OUT target integer, OUT dimensions text,
    OUT empty boolean, OUT bad boolean, OUT warns boolean)
    AS 'MODULE_PATHNAME', 'gkutm_surveyed' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_class_parts IS 'internal: what the class of a row says about it';

CREATE OR REPLACE FUNCTION _gkutm_tally_step(tally bigint[], value bigint) RETURNS bigint[]
    AS 'MODULE_PATHNAME', 'gkutm_tally_step' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_tally_step IS 'internal: adds a value to _gkutm_tally';

CREATE OR REPLACE FUNCTION _gkutm_tally_merge(tally bigint[], other bigint[]) RETURNS bigint[]
    AS 'MODULE_PATHNAME', 'gkutm_tally_merge' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_tally_merge IS 'internal: adds a parallel worker''s part to _gkutm_tally';

CREATE OR REPLACE AGGREGATE _gkutm_tally(value bigint) (
    SFUNC = _gkutm_tally_step, STYPE = bigint[], INITCOND = '{}', COMBINEFUNC = _gkutm_tally_merge,
    PARALLEL = SAFE);
COMMENT ON AGGREGATE _gkutm_tally(bigint) IS 'internal: each of a few values, followed by its count';

-- There and back. Of numbers, `axis` chooses the result: 1 easting, 2 northing, 3 height.

CREATE OR REPLACE FUNCTION _gkutm_forward(
    geom geometry, params gkutm_params, to_srid integer, gk_zone integer, ellipsoidal_z boolean)
    RETURNS geometry
    AS 'MODULE_PATHNAME', 'gkutm_forward_geometry' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 12;
COMMENT ON FUNCTION _gkutm_forward(geometry, gkutm_params, integer, integer, boolean) IS
    'internal: a Gauss-Krueger geometry in the target system';

CREATE OR REPLACE FUNCTION _gkutm_forward(
    easting float8, northing float8, params gkutm_params, to_srid integer, gk_zone integer,
    height float8, axis integer) RETURNS float8
    AS 'MODULE_PATHNAME', 'gkutm_forward_number' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 8;
COMMENT ON FUNCTION _gkutm_forward(float8, float8, gkutm_params, integer, integer, float8, integer) IS
    'internal: one coordinate of a Gauss-Krueger point in the target system';

CREATE OR REPLACE FUNCTION _gkutm_forward(
    easting float8, northing float8, params gkutm_params, to_srid integer, gk_zone integer,
    height float8, from_srid integer, axis integer) RETURNS float8
    AS 'MODULE_PATHNAME', 'gkutm_forward_number' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 8;
COMMENT ON FUNCTION _gkutm_forward(
    float8, float8, gkutm_params, integer, integer, float8, integer, integer) IS
    'internal: one coordinate of a point of a named system in the target system';

CREATE OR REPLACE FUNCTION _gkutm_backward(
    geom geometry, params gkutm_params, to_srid integer, gk_zone integer, ellipsoidal_z boolean,
    from_srids integer[], from_systems integer[], former_class bigint) RETURNS geometry
    AS 'MODULE_PATHNAME', 'gkutm_backward_geometry' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 12;
COMMENT ON FUNCTION _gkutm_backward(
    geometry, gkutm_params, integer, integer, boolean, integer[], integer[], bigint) IS
    'internal: a geometry in the system that its row or its column had';

CREATE OR REPLACE FUNCTION _gkutm_backward(
    easting float8, northing float8, params gkutm_params, to_srid integer, gk_zone integer,
    height float8, from_srids integer[], from_systems integer[], former_class bigint, axis integer)
    RETURNS float8
    AS 'MODULE_PATHNAME', 'gkutm_backward_number' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 8;
COMMENT ON FUNCTION _gkutm_backward(
    float8, float8, gkutm_params, integer, integer, float8, integer[], integer[], bigint, integer) IS
    'internal: one coordinate of a point in the system that its row or its column had';

CREATE OR REPLACE FUNCTION _gkutm_backward_fault(
    geom geometry, params gkutm_params, to_srid integer, gk_zone integer, ellipsoidal_z boolean,
    from_srids integer[], from_systems integer[]) RETURNS text
    AS 'MODULE_PATHNAME', 'gkutm_backward_fault_geometry' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 12;
COMMENT ON FUNCTION _gkutm_backward_fault(geometry, gkutm_params, integer, integer, boolean, integer[], integer[]) IS
    'internal: why a geometry cannot be converted back; NULL if it can';

CREATE OR REPLACE FUNCTION _gkutm_backward_fault(
    easting float8, northing float8, params gkutm_params, to_srid integer, gk_zone integer,
    height float8, from_srids integer[], from_systems integer[]) RETURNS text
    AS 'MODULE_PATHNAME', 'gkutm_backward_fault_numbers' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 8;
COMMENT ON FUNCTION _gkutm_backward_fault(
    float8, float8, gkutm_params, integer, integer, float8, integer[], integer[]) IS
    'internal: why coordinates cannot be converted back; NULL if they can';

-- Conversions read no table, so they cannot know a private SRID. A migration looks it up once, and
-- gives each geometry the supported SRID on its way in and the private one on its way back.
CREATE OR REPLACE FUNCTION _gkutm_relabel(geom geometry, srids integer[], new_srids integer[])
    RETURNS geometry LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN st_setsrid(geom, coalesce(new_srids[array_position(srids, st_srid(geom))], st_srid(geom)));
COMMENT ON FUNCTION _gkutm_relabel IS 'internal: replaces each of some SRIDs, and moves no point';

-- This does not compare the stored bytes, because a dump and restore may add or drop a geometry's
-- box. Arrays compare NULL as a value, and find the type's equality whatever the search path is.
CREATE OR REPLACE FUNCTION _gkutm_same(a geometry, b geometry) RETURNS boolean
    LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN ARRAY[a] = ARRAY[b];
COMMENT ON FUNCTION _gkutm_same(geometry, geometry) IS 'internal: equal in every bit, or both NULL';

CREATE OR REPLACE FUNCTION _gkutm_same(a float8, b float8) RETURNS boolean
    LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN a IS NOT DISTINCT FROM b;
COMMENT ON FUNCTION _gkutm_same(float8, float8) IS 'internal: equal, or both NULL';

CREATE OR REPLACE FUNCTION _gkutm_same(a numeric, b numeric) RETURNS boolean
    LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN a IS NOT DISTINCT FROM b;
COMMENT ON FUNCTION _gkutm_same(numeric, numeric) IS 'internal: equal, or both NULL';

-- A second geometry column in a table misleads GIS programs: they show it, edit it, or append rows
-- with no geometry at all. They find columns by the name of the type, so a domain hides one. QGIS
-- also looks at the base type of a domain, and that is why there are two.
--#since 0.2.0
CREATE DOMAIN _gkutm_wrapped_geometry AS geometry;
CREATE DOMAIN gkutm_hidden_geometry AS _gkutm_wrapped_geometry;
--#end
COMMENT ON DOMAIN _gkutm_wrapped_geometry IS 'internal: the base type of gkutm_hidden_geometry';
COMMENT ON DOMAIN gkutm_hidden_geometry IS 'a geometry that SQL can read, but that GIS programs do not list as a layer';
