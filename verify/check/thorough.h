/* The default check, which answers "is my protocol right?". After the job's own searches it tries
   other sizes, livelock and the memory model, up to the first violation. */
#pragma once

#include "verify/check/result.h"

/* Told of each further check as it starts, and with NULL after the last. */
typedef void CheckProgress(const char *name, int number, int count);

/* `progress` may be NULL. Of several ranks, only the first goes on after the job's own searches. */
Report verify_thoroughly(const Job *job, const SearchSettings *settings, CheckProgress *progress);
