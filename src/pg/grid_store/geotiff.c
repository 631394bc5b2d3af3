#include "pg/grid_store/geotiff.h"

bool gk_read_geotiff(const uint8_t *bytes, size_t length, GkGeotiff *grid, GkGridFault *fault)
{
    GkTiff *file = palloc0(sizeof *file);
    volatile bool sound = false;

    /* An error, or a request to cancel, must not leave libtiff's memory behind. */
    PG_TRY();
    {
        sound = gk_geotiff_read(&gk_host, file, bytes, length, grid, fault);
    }
    PG_FINALLY();
    {
        gk_tiff_close(file);
    }
    PG_END_TRY();
    return sound;
}
