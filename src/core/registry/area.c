/* Tests points against areas of use. */
#include "core/registry/area.h"

#include "core/geodesy/geodesy.h"

/* The angle between two normals, times the mean radius: within 0.6 % of the geodesic's length. */
double gk_distance_to_area_m(const GkBox *area, GkVec geodetic)
{
    if (gk_area_has(area, geodetic))
        return 0;

    /* The short way to New Zealand can lead across the 180th meridian. */
    double middle_deg = gk_box_centre(area).x;
    double lon_deg = geodetic.x + 360 * round((middle_deg - geodetic.x) / 360);
    GkVec nearest = {gk_clamp(lon_deg, area->xmin, area->xmax),
                     gk_clamp(geodetic.y, area->ymin, area->ymax), 0};
    GkVec a = gk_horizon(geodetic).up;
    GkVec b = gk_horizon(nearest).up;

    return GK_MEAN_RADIUS_M * gk_atan2(gk_norm(gk_cross(a, b)), gk_dot(a, b));
}
