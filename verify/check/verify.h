/* Runs the searches of a job, and turns their results into verdicts. */
#pragma once

#include "verify/check/result.h"
#include "verify/job.h"

/* A broken protocol can have any number of states, and its author is waiting for the trace. */
enum { STATES_AFTER_VIOLATION = 2000000 };

Report verify(const Job *job, const SearchSettings *settings);
/* A report whose properties are skipped or undecided; and its notes, and what it leaves unchecked.
 */
Report open_report(const Job *job);
void close_report(Report *report, const Job *job);
/* For a model that needs no plan, such as a litmus test's: one search, to the first violation. */
Report verify_model(const Job *job, const Model *plain, const SearchSettings *settings);
/* Counts the firings of cells at the size of a report of this job. */
void add_coverage(Report *report, const Job *job, const SearchSettings *settings);
