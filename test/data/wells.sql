-- The seven Belgrade wells of the WGS2GK paper: as GPS measured them, and in Gauss-Krueger zone 7
-- by the set rs_belgrade. Two names are unreadable in the scan, and two digits are corrected.
CREATE TABLE wells (
    name text PRIMARY KEY, latitude text, longitude text, gps_h float8, x float8, y float8, h float8);
INSERT INTO wells VALUES
    ('(first)', '44 47 53.84', '20 25 32.53', 119.02, 4961684.650, 7454996.095, 75.554),
    ('DB-7',    '44 47 41.74', '20 25 34.10', 116.53, 4961310.931, 7455027.974, 73.064),
    ('(third)', '44 47 34.32', '20 25 36.39', 117.40, 4961081.552, 7455076.695, 73.933),
    ('R4-S10',  '44 47 29.05', '20 25 28.03', 119.27, 4960920.182, 7454891.808, 75.803),
    ('TRH-1',   '44 47 21.98', '20 25 38.97', 118.47, 4960700.270, 7455130.730, 75.003),
    ('B-1000',  '44 48 07.12', '20 25 28.03', 119.47, 4962095.246, 7454900.090, 76.005),
    ('R-7-N3',  '44 48 11.07', '20 25 29.26', 125.47, 4962216.976, 7454927.979, 82.005);
