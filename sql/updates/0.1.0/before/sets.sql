-- The trigger is made again under its new name.
DROP TRIGGER doubt ON gkutm_parameter_sets;
DROP FUNCTION _gkutm_doubt_set();
