/* A written angle. One that is accepted is written and read again. */
#include "fuzz.h"

#include "formats/angle.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char text[64];
    GkBuffer out = {text, sizeof text, 0};
    GkAngle angle, again;

    if (gk_angle_parse((const char *)data, size, &angle) != NULL)
        return 0;
    require(fabs(angle.degrees) <= 360);
    gk_angle_format(angle.degrees, GK_MAX_DMS_DECIMALS, &out);
    require(gk_angle_parse(text, out.length, &again) == NULL);
    require(fabs(again.degrees - angle.degrees) < 1e-12);
    return 0;
}
