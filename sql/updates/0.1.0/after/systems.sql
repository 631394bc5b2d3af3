-- The view gkutm_systems now takes its rows from a function with more columns.
DROP FUNCTION _gkutm_systems();
