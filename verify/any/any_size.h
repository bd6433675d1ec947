/* Decides a job whose size is any: by searches at small sizes, and a proof for all. */
#pragma once

#include "verify/check/result.h"
#include "verify/job.h"

/* `progress` may be NULL. It gets a line now and then, and NULL at the end. */
Report verify_any_size(const Job *job, const SearchSettings *settings,
                       void (*progress)(const char *line));
