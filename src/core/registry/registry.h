/* The datums and reference systems that gkutm knows. */
#ifndef GKUTM_CORE_REGISTRY_REGISTRY_H
#define GKUTM_CORE_REGISTRY_REGISTRY_H

#include "core/registry/systems.h"

#endif
