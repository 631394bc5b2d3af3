/* A set's binary form. */
#include "params.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    GkParams params;

    if (gk_params_decode(data, size, &params) == NULL)
        exercise(&params);
    return 0;
}
