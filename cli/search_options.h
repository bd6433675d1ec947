/* How to search: threads, memory, time and storage. */
#pragma once

#include "cli/arguments.h"
#include "cli/native.h"

extern const Flag search_flags[];
/* Checkpoints and MPI. A command that takes these makes the same searches in the same order on
   every run and rank, and ends with leave_ranks. */
extern const Flag long_run_flags[];

/* All of a request but the explorer. The time limit starts now. */
SearchRequest search_options(const Arguments *arguments);
/* Searches, with a progress line on a terminal. Exits with status 2 on SEARCH_FAILED. */
SearchResult run_search(const Native *native, SearchRequest request);
