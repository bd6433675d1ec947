/* Seeded random runs of a model, for sizes that are too large to search. */
#pragma once

#include "engine/search.h"

/* A model made ready for runs. It can be used many times, with other input tables. */
typedef struct Hunter Hunter;

Hunter *new_hunter(const Model *plain, Reductions reductions, Tier tier);

/* Fills in the result, but for `plain` and what it says of channels. The counterexample has the
   moves up to the failing state or step. Returns a limit of the model if runs met it often and
   `may_grow`, or if they could hardly do anything else. */
const Check *make_runs(Hunter *hunter, const Search *search, SearchResult *result,
                       bool (*may_grow)(const Search *, const SearchResult *, const Check *limit));
