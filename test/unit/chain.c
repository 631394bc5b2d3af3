/* Properties of the exact chain and its steps. */
#include "sets.h"

static void geocentric_round_trips(void)
{
    double near = 0;
    double far = 0;

    for (int i = 0; i < 100000; i++) {
        static const double special[] = {0, 90, -90, 1e-9, 89.9999999};
        GkVec point = {uniform(-180, 180), i % 4 ? uniform(-90, 90) : special[i / 4 % 5],
                       uniform(-1e4, 1e4)};
        const GkEllipsoid *ellipsoid = i % 3 ? &gk_bessel : &gk_wgs84;

        for (int high = 0; high < 2; high++) {
            GkVec xyz = gk_to_geocentric(ellipsoid, point);
            GkVec again = gk_to_geocentric(ellipsoid, gk_to_geodetic(ellipsoid, xyz));

            keep_worst(high ? &far : &near,
                       gk_norm(gk_sub(xyz, again)) / (high ? gk_norm(xyz) : 1));
            point.z = i % 2 ? uniform(GK_MIN_RADIUS_M - 6.35e6, 0) : uniform(0, 4e7);
        }
    }
    check_at_most(near, 1e-8, "geocentric round trip within 10 km of the surface, m");
    check_at_most(far, 5e-15, "geocentric round trip from the core to orbit, relative");
}

static void chain_round_trips(bool with_height, const char *description)
{
    GkParams params;
    double worst = 0;

    for (size_t set = 0; test_set(set, &params); set++) {
        GkSystem systems[] = {zone_of(&params, params.source_datum),
                              zone_of(&params, params.target_datum)};

        for (int side = 0; side < 2; side++) {
            GkChain there = gk_chain(&systems[side], &systems[!side], &params, NULL, with_height);
            GkChain back = gk_chain(&systems[!side], &systems[side], &params, NULL, with_height);

            for (int i = 0; i < 1000; i++) {
                GkVec start = gk_system_from_degrees(&there.from, place_in(&params.area));

                keep_worst(&worst,
                           metres_between(&there.from, start,
                                          gk_chain_apply(&back, gk_chain_apply(&there, start)),
                                          with_height));
            }
        }
    }
    check_at_most(worst, 1e-7, description);
}

static GkVec moved(GkParams params, int parameter, double by, GkVec point)
{
    params.value[parameter] += by;

    GkAffine helmert = gk_helmert(&params, GK_LOCAL_TO_GLOBAL);
    return gk_affine_apply(&helmert, point);
}

static void jacobians(void)
{
    GkParams params;
    double worst = 0;

    for (size_t set = 0; test_set(set, &params); set++) {
        GkVec point = gk_to_geocentric(&gk_bessel, place_in(&params.area));
        GkVec columns[GK_PARAMETERS];

        gk_helmert_jacobian(&params, point, columns);
        for (int i = 0; i < GK_PARAMETERS; i++) {
            GkVec difference =
                gk_scale(gk_sub(moved(params, i, 1, point), moved(params, i, -1, point)), 0.5);

            keep_worst(&worst, gk_norm(gk_sub(difference, columns[i])));
        }
    }
    check_at_most(worst, 1e-8, "Jacobian against central differences, m");
}

int main(void)
{
    geocentric_round_trips();
    chain_round_trips(false, "exact round trip in 2D, m");
    chain_round_trips(true, "exact round trip in 3D, m");
    jacobians();
    return 0;
}
