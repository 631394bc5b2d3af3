/*
 * The SQL functions gkutm_degrees and gkutm_dms. The parser works in UTF-8, so text is converted
 * from and to the encoding of the database.
 */
#include "pg/call.h"

#include "mb/pg_wchar.h"

#include "formats/angle.h"

SQL_FUNCTION(gkutm_degrees)
{
    double angle_deg = 0;
    const char *fault = gk_angle_from_parts(PG_GETARG_FLOAT8(0), PG_GETARG_FLOAT8(1),
                                            PG_GETARG_FLOAT8(2), &angle_deg);

    if (fault != NULL)
        ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
                errmsg("invalid angle: %g, %g, %g", PG_GETARG_FLOAT8(0), PG_GETARG_FLOAT8(1),
                       PG_GETARG_FLOAT8(2)),
                errdetail("%s", fault));
    PG_RETURN_FLOAT8(angle_deg);
}

SQL_FUNCTION(gkutm_degrees_text)
{
    const char *written = text_to_cstring(PG_GETARG_TEXT_PP(0));
    const char *utf8 = pg_server_to_any(written, (int)strlen(written), PG_UTF8);
    GkAngle angle;
    const char *fault = gk_angle_parse(utf8, strlen(utf8), &angle);

    if (fault != NULL)
        ereport(ERROR, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
                errmsg("invalid angle: \"%s\"", written), errdetail("%s", fault),
                errhint("Write it like 44 47 53.84 N."));
    PG_RETURN_FLOAT8(angle.degrees);
}

SQL_FUNCTION(gkutm_dms)
{
    double angle_deg = gk_finite_arg(fcinfo, 0, "angle");
    int decimals = PG_GETARG_INT32(1);
    GkBuffer utf8 = gk_new_buffer(64);

    if (fabs(angle_deg) > 360)
        ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
                errmsg("angle must lie between -360 and 360 degrees"),
                errdetail("The value is %.12g.", angle_deg));
    if (decimals < 0 || decimals > GK_MAX_DMS_DECIMALS)
        ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
                errmsg("decimals must lie between 0 and %d", GK_MAX_DMS_DECIMALS));
    gk_angle_format(angle_deg, decimals, &utf8);
    PG_RETURN_TEXT_P(cstring_to_text(pg_any_to_server(utf8.data, (int)utf8.length, PG_UTF8)));
}
