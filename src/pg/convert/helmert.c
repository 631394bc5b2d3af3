/* The Helmert step alone. */
#include "pg/convert/functions.h"

#include "core/sets/sets.h"
#include "pg/sets/sets.h"

static void require_helmert(const GkParams *params)
{
    if (params->grid_hash != NULL || gk_is_plane(params))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("parameter set \"%s\" is a %s, and has no Helmert parameters", params->name,
                       gk_is_plane(params) ? "plane set" : "grid"));
}

static bool null_coordinate(FunctionCallInfo fcinfo)
{
    return PG_ARGISNULL(0) || PG_ARGISNULL(1) || PG_ARGISNULL(2);
}

SQL_FUNCTION(helmert_apply)
{
    if (null_coordinate(fcinfo))
        PG_RETURN_NULL();

    const GkParams *params = &gk_set_arg(fcinfo, 3)->params;
    require_helmert(params);
    gk_require_arg(fcinfo, 4, "inverse");

    GkAffine helmert =
        gk_helmert(params, PG_GETARG_BOOL(4) ? GK_GLOBAL_TO_LOCAL : GK_LOCAL_TO_GLOBAL);
    GkVec point = gk_affine_apply(&helmert, gk_vec_arg(fcinfo, 0));
    return gk_numbers_result(fcinfo, (double[]){point.x, point.y, point.z}, 3);
}

SQL_FUNCTION(helmert_jacobian)
{
    GkVec columns[GK_PARAMETERS];
    double rows[3][GK_PARAMETERS];

    if (null_coordinate(fcinfo))
        PG_RETURN_NULL();

    const GkParams *params = &gk_set_arg(fcinfo, 3)->params;
    require_helmert(params);
    gk_helmert_jacobian(params, gk_vec_arg(fcinfo, 0), columns);
    for (int i = 0; i < GK_PARAMETERS; i++) {
        rows[0][i] = columns[i].x;
        rows[1][i] = columns[i].y;
        rows[2][i] = columns[i].z;
    }
    return gk_matrix_datum((const double *)rows, 3, GK_PARAMETERS);
}
