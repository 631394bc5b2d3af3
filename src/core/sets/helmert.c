/* Builds the matrix of a Helmert set, and applies it in both directions. */
#include "core/sets/helmert.h"

#include "core/geodesy/geodesy.h"

#define NO_AXIS (-1)

static GkMatrix transpose(GkMatrix m)
{
    return (GkMatrix){{{m.row[0].x, m.row[1].x, m.row[2].x},
                       {m.row[0].y, m.row[1].y, m.row[2].y},
                       {m.row[0].z, m.row[1].z, m.row[2].z}}};
}

static GkMatrix multiply(GkMatrix a, GkMatrix b)
{
    GkMatrix columns = transpose(b);

    for (int i = 0; i < 3; i++)
        a.row[i] = gk_matrix_apply(&columns, a.row[i]);
    return a;
}

static GkMatrix scaled(GkMatrix m, double factor)
{
    for (int i = 0; i < 3; i++)
        m.row[i] = gk_scale(m.row[i], factor);
    return m;
}

static GkMatrix invert(GkMatrix m)
{
    GkMatrix cofactors = {
        {gk_cross(m.row[1], m.row[2]), gk_cross(m.row[2], m.row[0]), gk_cross(m.row[0], m.row[1])}};

    return scaled(transpose(cofactors), 1 / gk_dot(m.row[0], cofactors.row[0]));
}

static GkMatrix linear_rotation(double diagonal, const double *r)
{
    return (GkMatrix){{{diagonal, r[2], -r[1]}, {-r[2], diagonal, r[0]}, {r[1], -r[0], diagonal}}};
}

/* A turn of the frame about one axis, or its derivative by the angle. */
static GkMatrix axis_rotation(int axis, double angle_rad, bool derivative)
{
    GkSinCos angle = gk_sincos(angle_rad);
    double s = derivative ? angle.cos : angle.sin;
    double c = derivative ? -angle.sin : angle.cos;
    double one = derivative ? 0 : 1;

    if (axis == 0)
        return (GkMatrix){{{one, 0, 0}, {0, c, s}, {0, -s, c}}};
    if (axis == 1)
        return (GkMatrix){{{c, 0, -s}, {0, one, 0}, {s, 0, c}}};
    return (GkMatrix){{{c, s, 0}, {-s, c, 0}, {0, 0, one}}};
}

/* R, or its derivative by the angle about `derived_axis`, per radian. */
static GkMatrix rotation(const GkParams *params, int derived_axis)
{
    double angle_rad[3];
    GkMatrix r;

    for (int axis = 0; axis < 3; axis++)
        angle_rad[axis] = params->value[GK_RX + axis] * GK_RAD_PER_ARCSEC;
    if (params->matrix == GK_FULL_MATRIX) {
        r = axis_rotation(0, angle_rad[0], derived_axis == 0);
        for (int axis = 1; axis < 3; axis++)
            r = multiply(axis_rotation(axis, angle_rad[axis], derived_axis == axis), r);
    } else if (derived_axis == NO_AXIS) {
        r = linear_rotation(1, angle_rad);
    } else {
        r = linear_rotation(0, (double[]){derived_axis == 0, derived_axis == 1, derived_axis == 2});
    }
    return params->convention == GK_POSITION_VECTOR ? transpose(r) : r;
}

static GkVec centre_of(const GkParams *params)
{
    if (isnan(params->centre[0]))
        return (GkVec){0, 0, 0};
    return (GkVec){params->centre[0], params->centre[1], params->centre[2]};
}

static double scale_of(const GkParams *params)
{
    return 1 + params->value[GK_SCALE] * 1e-6;
}

GkAffine gk_helmert(const GkParams *params, int direction)
{
    GkVec centre = centre_of(params);
    GkVec shift = {params->value[GK_TX], params->value[GK_TY], params->value[GK_TZ]};
    GkMatrix matrix = scaled(rotation(params, NO_AXIS), scale_of(params));
    GkVec offset = gk_add(shift, gk_sub(centre, gk_matrix_apply(&matrix, centre)));

    if (direction == params->direction)
        return (GkAffine){matrix, offset};
    matrix = invert(matrix);
    return (GkAffine){matrix, gk_scale(gk_matrix_apply(&matrix, offset), -1)};
}

void gk_helmert_jacobian(const GkParams *params, GkVec local, GkVec columns[GK_PARAMETERS])
{
    GkAffine forward = gk_helmert(params, GK_LOCAL_TO_GLOBAL);
    bool inverted = params->direction == GK_GLOBAL_TO_LOCAL;
    GkVec arm = gk_sub(inverted ? gk_affine_apply(&forward, local) : local, centre_of(params));
    GkMatrix r = rotation(params, NO_AXIS);

    columns[GK_SCALE] = gk_scale(gk_matrix_apply(&r, arm), 1e-6);
    for (int axis = 0; axis < 3; axis++) {
        r = rotation(params, axis);
        columns[GK_TX + axis] = (GkVec){axis == 0, axis == 1, axis == 2};
        columns[GK_RX + axis] =
            gk_scale(gk_matrix_apply(&r, arm), scale_of(params) * GK_RAD_PER_ARCSEC);
    }
    /* The published formula must still give `local`, so the global point moves against it. */
    for (int i = 0; inverted && i < GK_PARAMETERS; i++)
        columns[i] = gk_scale(gk_matrix_apply(&forward.matrix, columns[i]), -1);
}
