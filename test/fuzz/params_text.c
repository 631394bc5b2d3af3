/* A set's text form. */
#include "params.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = copy_of(data, size, 1);
    GkParams params;

    if (gk_params_parse(text, &params).message == NULL)
        exercise(&params);
    free(text);
    return 0;
}
