-- The type's text form.
\pset format unaligned
\pset tuples_only on
SELECT 'rs_belgrade'::gkutm_params;

-- Every set reads back to the same bits, whatever the float setting.
SET extra_float_digits = -15;
SELECT count(*), bool_and(p::text::gkutm_params = p AND gkutm_describe(p) = s)
FROM gkutm_parameter_sets AS s, gkutm_lookup(s.name) AS p WHERE builtin;
RESET extra_float_digits;
SELECT setseed(0.3);
SELECT bool_and((gkutm_describe(p::text::gkutm_params)).tx = tx)
FROM (SELECT (random() - 0.5) * 10 ^ (3 - i % 30) AS tx FROM generate_series(1, 2000) AS i) AS v,
    gkutm_lookup(format('convention=position_vector tx=%s ty=0 tz=0 rx=0 ry=0 rz=0 scale_ppm=0', tx)) AS p;

-- Any order, loose spelling of choices, quotes and Cyrillic.
\set seven 'tx=574 ty=170 tz=401 rx=-4.9 ry=0.7 rz=13.2 scale_ppm=6.9'
SELECT (:'seven' || E'\n source="the ""old"" book" convention="Coordinate Frame" name="КО Врачар"')::gkutm_params;

SELECT count(p), bool_or(p <> 'rs_belgrade')
FROM (SELECT DISTINCT unnest('{rs_belgrade, rs_rgz_2017, rs_belgrade}'::gkutm_params[]) AS p) AS v;

SELECT error_of(format('SELECT %L::gkutm_params', written)) FROM unnest(ARRAY[
    'rs_belgrad', '', :'seven', 'convention=position_vector tx=1', 'tx=1,5', 'tx=NaN', 'tx=1 tx=2',
    'dx=1', 'tx=1 ty', 'name="open', 'convention=cf', 'covariance=1,2,3']) AS written;
