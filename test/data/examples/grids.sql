-- Made-up control points: the default set, a smooth distortion, and about 1 cm of noise.
CREATE TABLE control AS
    SELECT id, gk, ST_SnapToGrid(ST_Translate(gk_to_utm(gk),
            0.3 * sin(ST_Y(gk) / 17000) + 0.014 * sin(id * id),
            0.3 * cos((ST_X(gk) + ST_Y(gk)) / 24000) + 0.014 * cos(3 * id * id)), 0.001) AS utm
    FROM generate_series(1, 200) AS id, ST_Point(7420000 + round(100000 * (id * 0.7548776662 % 1), 3),
        4890000 + round(100000 * (id * 0.5698402910 % 1), 3), 6316) AS gk;

-- Tie points as a mapping authority lists them. These are made up.
CREATE TABLE tie_points AS
    SELECT gk_easting, gk_northing, round(easting::numeric, 2)::float8 AS tm_easting, round(northing::numeric, 2)::float8 AS tm_northing
    FROM generate_series(0, 24) AS i,
        LATERAL (SELECT float8 '440000' + i % 5 * 10000 + i * 100, float8 '80000' + i / 5 * 10000 + i % 3 * 500) AS old (gk_easting, gk_northing),
        gkutm_transform(gk_easting, gk_northing, 3912, 3794, 'si_epsg_8688');
