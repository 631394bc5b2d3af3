/*
 * Parameter sets: their values, the built-in ones, the Helmert step and the propagation of errors.
 */
#ifndef GKUTM_CORE_SETS_SETS_H
#define GKUTM_CORE_SETS_SETS_H

#include "core/sets/builtin.h"
#include "core/sets/error_propagation.h"
#include "core/sets/helmert.h"
#include "core/sets/identify.h"
#include "core/sets/params.h"

#endif
