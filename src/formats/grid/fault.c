/* Words the reason why a grid file is refused. */
#include "formats/grid/fault.h"

#include <stdarg.h>
#include <stdio.h>

bool gk_grid_refuse(GkGridFault *fault, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(fault->cause, sizeof fault->cause, format, arguments);
    va_end(arguments);
    /* The cause may quote the file. */
    for (char *c = fault->cause; *c != '\0'; c++)
        if (*c < ' ' || *c > '~')
            *c = '?';
    return false;
}
