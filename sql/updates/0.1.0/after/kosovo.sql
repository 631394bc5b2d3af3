-- The set xk_epsg_9143 has just been corrected.
SELECT _gkutm_warn_of_corrected_sets();
