-- 44 + 47/60 + 53.84/3600 = 44.7982888...
SELECT written, gkutm_degrees(written)::numeric(12, 9) FROM unnest(ARRAY[
    '44 47 53.84', '44°47''53.84"', '44° 47′ 53,84″ N', 'N44d47''53.84''''', '44:47:53.84', '44 47.897333333',
    '44,798288889', '-44 47 53.84', '44 47 53.84 S', 'w 44 47 53.84', '-0 30']) AS written;

SELECT gkutm_degrees(44, 47, 53.84)::numeric(12, 9) AS positive, gkutm_degrees(-44, 47, 53.84)::numeric(12, 9) AS negative,
    gkutm_degrees(0, -30, 0) AS below_one;

-- Rounding carries into minutes and degrees.
SELECT gkutm_dms(44.798288888889), gkutm_dms(20.99999999999, 2), gkutm_dms(-0.5, 0), gkutm_dms(-1e-12, 1);

SELECT setseed(0.4);
SELECT max(abs(gkutm_degrees(gkutm_dms(angle, 9)) - angle)) * 3600 < 1e-9 AS round_trip
FROM (SELECT 720 * random() - 360 AS angle FROM generate_series(1, 5000)) AS v;

\pset format unaligned
\pset tuples_only on
SELECT error_of('SELECT ' || call) FROM unnest(ARRAY[
    'gkutm_degrees(44, 60, 0)', 'gkutm_degrees(44, -47, 0)', 'gkutm_degrees(44.5, 30, 0)', 'gkutm_degrees('''')',
    'gkutm_degrees(''44 47 61'')', 'gkutm_degrees(''-44 S'')', 'gkutm_degrees(''95 N'')', 'gkutm_degrees(''44 47 53 1'')',
    'gkutm_degrees(''44 47 53.84s'')', 'gkutm_dms(7454996)', 'gkutm_dms(44, 10)', 'gkutm_dms(''NaN'')']) AS call;
