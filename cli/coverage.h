/* The search behind --coverage. */
#pragma once

#include "cli/job.h"
#include "report/report.h"

/* Counts at the size of `report`, in a search of its own: one that lets threads issue every
   operation, merges no transactions, and goes on past a violation. */
const Coverage *measure_coverage(const Job *job, const Report *report, SearchRequest options);
