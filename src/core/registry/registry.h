/*
 * The datums and reference systems that gkutm knows.
 *
 * They are tables, which scripts/registry/generate writes from the EPSG registry. No code names a
 * country or a local datum.
 */
#ifndef GKUTM_CORE_REGISTRY_REGISTRY_H
#define GKUTM_CORE_REGISTRY_REGISTRY_H

#include "core/registry/area.h"
#include "core/registry/datums.h"
#include "core/registry/definition.h"
#include "core/registry/outline.h"
#include "core/registry/own_systems.h"
#include "core/registry/systems.h"
#include "core/registry/targets.h"

#endif
