/* Any text is read or refused, and what is read is written back as the same square. */
#include <stdlib.h>
#include <string.h>

#include "formats/mgrs.h"

/* Writes a point, and requires it to lie in the square that is read back, if in the same zone. */
static void round_trip(int srid, GkVec point, int digits)
{
    char text[GK_MGRS_BYTES];
    GkBuffer out = {text, sizeof text, 0};
    GkSystem system;
    GkMgrsSquare square;

    if (!gk_system_find(srid, &system))
        abort();
    if (!gk_mgrs_format(&system, point, digits, &out))
        return;
    if (gk_mgrs_parse(text, out.length, &square) != NULL || square.digits != digits)
        abort();
    if (square.srid == srid && (square.centre.x != point.x || square.centre.y != point.y))
        abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    GkMgrsSquare square;
    double degrees[2];

    if (gk_mgrs_parse((const char *)data, size, &square) == NULL)
        round_trip(square.srid, square.centre, square.digits);
    if (size >= sizeof degrees) {
        memcpy(degrees, data, sizeof degrees);
        if (gk_box_has(&gk_datums[GK_WGS84].area, degrees[0], degrees[1]))
            round_trip(4326, (GkVec){degrees[0], degrees[1], 0}, GK_MGRS_MAX_DIGITS);
    }
    return 0;
}
