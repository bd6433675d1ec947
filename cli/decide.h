/* Runs the searches of a job, and turns their results into verdicts. */
#pragma once

#include "cli/job.h"
#include "report/report.h"

/* A broken protocol can have any number of states, and its author is waiting for the trace. */
enum { STATES_AFTER_VIOLATION = 2000000 };

Report decide(const Job *job, SearchRequest options);
