-- A set that is typed with the wrong convention or direction gets a warning, however small the harm.
\pset format unaligned
\pset tuples_only on
BEGIN;
-- EPSG:1618 is published as a position vector. The other convention is only tens of metres off.
INSERT INTO gkutm_parameter_sets (name, source_datum, convention, tx, ty, tz, rx, ry, rz, scale_ppm)
VALUES ('typed', 'mgi', 'coordinate_frame', 577.326, 90.129, 463.919, 5.137, 1.474, 5.297, 2.4232);
SELECT ST_Distance(gk_to_utm(g, 'typed'), gk_to_utm(g, 'at_epsg_1618')) BETWEEN 10 AND 100
FROM ST_Point(2000, 341000, 31256) AS g;

-- Published sets typed again without their areas: rightly in silence, and then in each wrong way.
CREATE FUNCTION type_again(original text, other_convention boolean, other_direction boolean) RETURNS void
BEGIN ATOMIC
    INSERT INTO gkutm_parameter_sets (name, source_datum, convention, direction, tx, ty, tz, rx, ry, rz, scale_ppm)
    SELECT concat_ws(' ', name, other_convention, other_direction), source_datum,
        CASE WHEN (convention = 'position_vector') = other_convention THEN 'coordinate_frame' ELSE 'position_vector' END,
        CASE WHEN (direction = 'global_to_local') = other_direction THEN 'local_to_global' ELSE 'global_to_local' END,
        tx, ty, tz, rx, ry, rz, scale_ppm
    FROM gkutm_describe(original);
END;
SELECT count(type_again(name, false, false)) FROM unnest('{rs_rgz_2017, rs_belgrade, hr_epsg_3964, ba_epsg_8823,
    si_epsg_8688, me_epsg_3965, mk_epsg_6206, xk_epsg_9143, de_epsg_1776, at_epsg_1618}'::text[]) AS name;
SELECT type_again('de_epsg_1776', true, false);
SELECT type_again('si_epsg_8688', true, false);
SELECT type_again('at_epsg_1618', false, true);
SELECT type_again('at_epsg_1618', true, true);
ROLLBACK;
