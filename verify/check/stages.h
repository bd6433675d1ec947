/* The searches that the default check makes after the job's own. */
#pragma once

#include "verify/job.h"

typedef struct {
  Job job; /* Its size, and the properties of its one search. */
  SearchPlan plan;
  uint64_t budget; /* In states. */
  bool is_deep;    /* Its budget is expected to run out. These come last. */
} Stage;

typedef LIST(Stage) Stages;

/* The claims, and livelock where deadlock is among them. */
Strings thorough_properties(const Protocol *protocol);
/* From cheap to dear. */
Stages plan_stages(const Job *job);
/* `diagnostics` gets the errors, if the protocol has no model at that size. */
SearchResult search_stage(const Stage *stage, const SearchSettings *settings,
                          Diagnostics *diagnostics);
/* Whether the parameter has a part in the number of caches or threads. */
bool counts_instances(const Protocol *protocol, const Parameter *parameter);

/* A command line for a shell: "protocheck", the words given, and the job's protocol, parameters
   and capacity, where those are not the defaults. `pinned` names parameters to give even so. */
const char *command_for(const char *verb, const Job *job, const int *parameters,
                        const bool *pinned);
/* One that checks these properties at the stage's size, with no budget. */
const char *stage_command(const Stage *stage, const Strings *properties);
