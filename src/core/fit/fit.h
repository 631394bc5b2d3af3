/* Parameters and grids from control points, and the residuals that they leave. */
#ifndef GKUTM_CORE_FIT_FIT_H
#define GKUTM_CORE_FIT_FIT_H

#include "core/fit/adjustment.h"
#include "core/fit/control_pair.h"
#include "core/fit/grid_build.h"
#include "core/fit/hull.h"
#include "core/fit/plane_fit.h"
#include "core/fit/residual.h"
#include "core/fit/surface.h"
#include "core/fit/tested_fit.h"

#endif
