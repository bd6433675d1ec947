/* How to search: threads, memory, time and storage. */
#pragma once

#include "cli/arguments.h"
#include "engine/search.h"

extern const Flag search_flags[];
/* Checkpoints and MPI. A command that takes these ends with leave_ranks. */
extern const Flag long_run_flags[];

SearchSettings search_settings(const Arguments *arguments);
