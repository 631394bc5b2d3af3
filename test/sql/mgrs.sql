-- The references are GeoConvert's. test/system/mgrs.sh compares ten thousand more.
SELECT place, gkutm_mgrs(ST_SetSRID(ST_MakePoint(x, y), srid), 5, params) = reference AS agrees
FROM (VALUES
    ('the first well', 7454996.095, 4961684.650, 6316, 'rs_rgz_2017', '34TDQ5457860703'),
    ('without SRID', 7454996.095, 4961684.650, 0, 'rs_rgz_2017', '34TDQ5457860703'),
    ('Zagreb', 5576000, 5075000, 8677, 'hr_epsg_3964', '33TWL7560573961'),
    ('whole metres', 454578, 4960703, 32634, 'rs_rgz_2017', '34TDQ5457860703'),
    ('on ETRS89', 454578, 4960703, 25834, 'rs_rgz_2017', '34TDQ5457860703'),
    ('with prefix', 32500000, 5500000, 4647, 'rs_rgz_2017', '32UNA0000000000'),
    ('the equator', 500000, 0, 32631, 'rs_rgz_2017', '31NEA0000000000')
) AS v (place, x, y, srid, params, reference);

-- A point that is stored in a neighbouring zone gets the reference of its own.
SELECT DISTINCT gkutm_mgrs(gkutm_transform('SRID=32633;POINT(575605.5 5073961.5)', srid))
FROM unnest(ARRAY[32633, 32634, 32733, 3765, 4258]) AS srid;

-- Digits are cut off, not rounded. The way back leads to the middle of the square.
SELECT digits, reference, ST_AsEWKT(gkutm_from_mgrs(reference)) AS centre
FROM generate_series(0, 5) AS digits,
    gkutm_mgrs('SRID=32634;POINT(454578.9 4960703.9)', digits) AS reference;

SELECT reference, ST_AsEWKT(gkutm_from_mgrs(reference))
FROM unnest(ARRAY[' 34t dq 54578 60703 ', '4QFJ1267', '04 Q FJ 12 67', '56HLH3490052288']) AS reference;

SELECT gkutm_mgrs(NULL) IS NULL AS null_point, gkutm_mgrs('POINT EMPTY') IS NULL AS empty_point,
    gkutm_from_mgrs(NULL) IS NULL AS null_reference;

\pset tuples_only on
\pset format unaligned
SELECT error_of(format('SELECT gkutm_mgrs(%s)', arguments)) FROM (VALUES
    ($$'SRID=4326;POINT(20 84)'$$), ($$'SRID=4326;POINT(20 -80.001)'$$),
    ($$'SRID=4326;POINT(20 45)', 6$$), ($$'SRID=4326;POINT(20 45)', NULL$$),
    ($$'SRID=4326;POINT(20 45)', 5, NULL$$), ($$'SRID=4326;POINT(NaN 45)'$$),
    ($$'SRID=3857;POINT(20 45)'$$), ($$'SRID=4326;LINESTRING(20 45, 21 45)'$$)
) AS v (arguments);

SELECT reference, part
FROM unnest(ARRAY['', '61TDQ', '034TDQ', 'ZAH0000000000', '34IDQ', '34T', '34TJQ', '34TDW', '34XDQ',
        '34TDQ123', '34TDQ 123 4', '34TDQ123456123456', '34TDQ12x', '34UDQ', '31NEV']) AS reference,
    error_of(format('SELECT gkutm_from_mgrs(%L)', reference)) AS part
WHERE part ~ '^(DETAIL|no error)';
SELECT error_of($$SELECT gkutm_from_mgrs('Belgrade')$$);
