-- Must print the same on the release that stored it and on every later one.
SELECT id, params, converted, ST_AsEWKB(converted) = ST_AsEWKB(gkutm_transform(geom, to_srid, params)),
    params = gkutm_lookup((gkutm_describe(params)).name)
FROM own_points ORDER BY id;
