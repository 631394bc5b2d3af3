-- A plane set, and a fit that was tested against a given sigma and has an outlier.
SET client_min_messages = error;
CREATE TABLE pillars AS
    SELECT id, ST_Point(ST_X(gk) - 7440000, ST_Y(gk) - 4945000) AS site, gk,
        ST_Translate(gk_to_utm(gk), 0.01 * sin(id) + (id = 5)::integer, 0.01 * cos(2 * id)) AS utm
    FROM generate_series(0, 11) AS id, ST_Point(7440000 + id % 4 * 200, 4945000 + id / 4 * 200, 6316) AS gk;
SELECT gkutm_register('site', helmert_fit(site, utm, 0.01, 'affine')), gkutm_register('tested', helmert_fit(gk, utm, 0.01))
FROM pillars;
CREATE TABLE stored_fits AS SELECT name, gkutm_lookup(name) AS params FROM unnest(ARRAY['site', 'tested']) AS name;
