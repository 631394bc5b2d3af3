-- The library now reads the definitions of spatial_ref_sys. A database of 0.1.0 never had these.
DROP FUNCTION IF EXISTS _gkutm_proj_keys(text, text), _gkutm_system_definition(integer);
