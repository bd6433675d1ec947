/* Runs the searches of a job, and turns their results into verdicts. */
#pragma once

#include "cli/job.h"
#include "report/report.h"

Report decide(const Job *job, SearchRequest options);
