/* The text form and the binary form of a gkutm_params value. */
#ifndef GKUTM_FORMATS_PARAMS_PARAMS_H
#define GKUTM_FORMATS_PARAMS_PARAMS_H

#include "formats/params/binary.h"
#include "formats/params/fields.h"
#include "formats/params/text.h"

#endif
