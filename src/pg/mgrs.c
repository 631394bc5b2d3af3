/*
 * The SQL functions gkutm_mgrs and gkutm_from_mgrs. A point on a local datum is converted to WGS 84
 * first. A point in UTM is used as it is, so that no rounding moves it into the next square.
 */
#include "pg/convert/convert.h"

#include "formats/mgrs.h"

SQL_FUNCTION(gkutm_mgrs)
{
    GkPoint point;
    GkOutcome outcome;

    if (PG_ARGISNULL(0) || !gk_point_of(PG_GETARG_DATUM(0), &point))
        PG_RETURN_NULL();
    gk_require_arg(fcinfo, 1, "digits");

    int digits = PG_GETARG_INT32(1);
    if (digits < 0 || digits > GK_MGRS_MAX_DIGITS)
        ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
                errmsg("digits must lie between 0 and %d", GK_MGRS_MAX_DIGITS),
                errdetail("The value is %d.", digits),
                errhint("Count the digits of one axis: 5 is a metre, 3 a hundred metres."));

    GkRequest request = gk_request(GK_TO_SRID, point.srid, gk_datums[GK_WGS84].geographic_srid);
    GkVec geodetic = gk_convert_point_or_raise(gk_set_arg(fcinfo, 2), &request, point.at, &outcome);
    bool global = gk_is_global(outcome.from->datum);
    GkBuffer out = gk_new_buffer(GK_MGRS_BYTES);

    if (!gk_mgrs_format(global ? outcome.from : outcome.to, global ? point.at : geodetic, digits,
                        &out))
        ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
                errmsg("point lies in a polar region"),
                errdetail("Its latitude is %.9g.", geodetic.y),
                errhint("gkutm writes the references from 80 degrees south up to 84 north."));
    PG_RETURN_TEXT_P(cstring_to_text(out.data));
}

SQL_FUNCTION(gkutm_from_mgrs)
{
    const char *reference = text_to_cstring(PG_GETARG_TEXT_PP(0));
    GkMgrsSquare square;
    const char *fault = gk_mgrs_parse(reference, strlen(reference), &square);

    if (fault != NULL)
        ereport(ERROR, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
                errmsg("invalid MGRS reference: \"%s\"", reference), errdetail("%s", fault),
                errhint("Write it like 34TDQ5457860703."));
    return gk_geometry_datum(GK_POINT, square.srid, (double[]){square.centre.x, square.centre.y},
                             1);
}
