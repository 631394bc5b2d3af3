-- What an inspection collects. The files of kinds/ add to it, and those of inspect/ put it together.

--#since 0.3.0
CREATE TYPE _gkutm_survey AS (
    draft _gkutm_change, -- the change, before its rows have completed it
    declared_srid integer, found_srids integer[], tally bigint[], total bigint, longest_edge float8,
        has_fragile boolean);

CREATE TYPE _gkutm_place AS (
    x float8, y float8,                -- in the old system
    longitude float8, latitude float8, -- on the old datum
    scale_ppm float8, turn_deg float8, -- of a short line there; NULL if either system is in degrees
    new_x float8, new_y float8, system integer);

CREATE TYPE _gkutm_examination AS (
    obstacle text,        -- why the object cannot be carried over
    coordinate float8,    -- a constant coordinate that it compares or combines with converted positions
    other_srid integer,   -- an old SRID on values that are not converted
    srids integer[],      -- the SRIDs that it holds now; NULL unless one of them is replaced
    typmod integer,       -- the new type modifier of a generated geometry column
    unknown_srid integer, -- on converted values, and neither old nor new
    new_check text);      -- the expression of a CHECK with its new SRIDs

CREATE TYPE _gkutm_srid_map AS (columns gkutm_column[], old_srids integer[], new_srids integer[],
    earlier_srids integer[]);

CREATE TYPE _gkutm_dependent AS (
    catalog regclass, id oid,
    kind text,           -- NULL for a kind that a migration does not understand
    name name, title text,
    rel oid,             -- the table or view that it belongs to, or that it is
    inherited boolean,   -- it comes and goes with the same object of a parent table
    definition text,
    depth integer,       -- greater than that of every dependent that it needs
    table_depth integer, -- of rel among the children of a changed table; NULL outside them
    change_numbers integer[], -- the places of the changes that it depends on, in their list
    whole_row boolean, by_position boolean,
    built_early boolean, -- an online migration builds it on the shadow columns, before the swap
    exam _gkutm_examination, srid_map _gkutm_srid_map);

CREATE TYPE _gkutm_inspection AS (
    request _gkutm_request, changes _gkutm_change[], dependents _gkutm_dependent[], findings _gkutm_finding[]);
--#end
COMMENT ON TYPE _gkutm_survey IS 'internal: how many rows of each class a column has';
COMMENT ON TYPE _gkutm_place IS 'internal: a point of the data, and how the conversion distorts the map there';
COMMENT ON TYPE _gkutm_examination IS 'internal: what a definition holds of the old system';
COMMENT ON TYPE _gkutm_srid_map IS 'internal: the arguments with which _gkutm_examine replaces SRIDs';
COMMENT ON TYPE _gkutm_dependent IS 'internal: an object that depends on a converted column, directly or not';
COMMENT ON TYPE _gkutm_inspection IS
    'internal: the complete changes of a request, what depends on them, and the findings';
