/* What only a person at a terminal sees: colour, and a line that shows progress. */
#pragma once

#include "base/outcome.h"
#include "verify/verdict.h"

/* Whether standard output is a terminal that wants colour. */
bool wants_colour(void);
const char *painted(Verdict verdict, bool colour);

/* For SearchSettings.progress, where standard error is a terminal. */
void show_search_progress(const SearchProgress *progress);
/* One line that changes on a terminal, and a line now and then in a log. NULL ends it. */
void show_progress(const char *line);
