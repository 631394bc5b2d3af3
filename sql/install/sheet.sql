-- The UTM grid over an old map sheet. src/pg/sheet.c draws the lines, and PostGIS clips them.

CREATE OR REPLACE FUNCTION _gkutm_sheet_lines(
    sheet geometry, spacing float8, params gkutm_params, utm_zone integer, validity text)
    RETURNS TABLE (axis text, value float8, zone integer, label text, geom geometry)
    AS 'MODULE_PATHNAME', 'gkutm_sheet_lines'
    LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100000 ROWS 50;
COMMENT ON FUNCTION _gkutm_sheet_lines IS 'internal: the UTM grid over a sheet, not yet clipped';

CREATE OR REPLACE FUNCTION gkutm_utm_grid(
    sheet geometry, spacing float8 DEFAULT 1000, params gkutm_params DEFAULT 'rs_rgz_2017',
    utm_zone integer DEFAULT NULL)
    RETURNS TABLE (axis text, value float8, zone integer, label text, geom geometry)
    LANGUAGE sql IMMUTABLE PARALLEL SAFE COST 200000 ROWS 50
BEGIN ATOMIC
    SELECT line.axis, line.value, line.zone, line.label, piece.geom
    FROM _gkutm_sheet_lines(sheet, spacing, params, utm_zone, ST_IsValidReason(sheet)) AS line,
        ST_Dump(ST_CollectionExtract(ST_Intersection(line.geom, ST_Force2D(sheet)), 2)) AS piece
    WHERE NOT ST_IsEmpty(piece.geom);
END;
COMMENT ON FUNCTION gkutm_utm_grid IS 'the UTM grid lines over a map sheet, in the sheet''s system';

