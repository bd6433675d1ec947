/* What only a person at a terminal sees: colour, and a line that shows progress. */
#pragma once

#include "engine/outcome.h"
#include "verify/verdict.h"

/* Whether standard output is a terminal that wants colour. */
bool wants_colour(void);
const char *painted(Verdict verdict, bool colour);

/* Replaces the last line of standard error, which must be a terminal. "" clears it. */
void show_status(const char *line);
/* For SearchSettings.progress. */
void show_search_progress(const SearchProgress *progress);
