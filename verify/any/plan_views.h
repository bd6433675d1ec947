/* From a plan to the model that a proof for any number of caches is about. */
#pragma once

#include "gen/views/views.h"
#include "verify/job.h"

/* The model of a plan at the job's size, which is any. Errors of the lowering count as uncovered,
   since a size that could be searched has none. */
ViewModel plan_views(const Job *job, const SearchPlan *plan);
/* Such as "lrcc.c:12: a cache keeps the name of a cache, in 'next'". */
const char *uncovered_text(Uncovered uncovered);
