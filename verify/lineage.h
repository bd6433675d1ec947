/* Tells a checkpoint that an edit or correction of ours has outdated from one of another search. */
#pragma once

#include "verify/job.h"

/* For Search.lineage, where the context is a PlannedSearch. */
const Lineage *planned_lineage(void *context, int capacity, bool merge);

/* The bundled protocols of the first release, under the paths that they had. */
Sources first_release_sources(void);
