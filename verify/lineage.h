/* Tells a checkpoint that an edit or correction of ours has outdated from one of another search. */
#pragma once

#include "verify/job.h"

/* For Search.lineage, where the context is a PlannedSearch. */
const Lineage *planned_lineage(void *context, int capacity, bool merge);
