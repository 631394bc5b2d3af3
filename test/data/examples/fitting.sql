-- Made-up control points: the Belgrade set, about 2 cm of noise, and a blunder of 1 m at P12.
CREATE TABLE control AS
    SELECT 'P' || id AS name, CASE WHEN ST_X(gk) < 7456000 THEN 'west' ELSE 'east' END AS municipality, gk,
        ST_SnapToGrid(ST_Translate(gk_to_utm(gk, 'rs_belgrade'),
            0.028 * sin(id * id) + 0.6 * (id = 12)::integer,
            0.028 * cos(3 * id * id) - 0.8 * (id = 12)::integer), 0.001) AS utm
    FROM generate_series(1, 30) AS id, ST_Point(7444000 + round(24000 * (id * 0.7548776662 % 1), 3),
        4950000 + round(14000 * (id * 0.5698402910 % 1), 3), 6316) AS gk;
