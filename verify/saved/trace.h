/* Reads a saved trace. docs/command-line.md describes the form. */
#pragma once

#include "gen/dsl/size.h"
#include "verify/revisions.h"
#include "verify/trace/trace.h"

enum { TRACE_FORMAT = 1 };

/* The fields from which the model of a search under free-running threads is built again. */
json_t *search_setup(const Protocol *protocol, const Size *size, const SearchPlan *plan);

/* A saved step names its rule. NULL if the model has none of that name. */
const Rule *saved_rule(const Model *model, const char *name);

/* Each exits with status 2 if the file is malformed. */
_Noreturn void malformed_trace(const char *path, const char *problem);
json_t *read_trace_file(const char *path);
Revisions trace_revisions(const char *path, const json_t *file);
/* These two replay the file's steps: on the model of its search, or on the one given. They return
   NULL, with the reason, if that refutes the file. */
Trace *replay_search(const char *path, const json_t *file, const Protocol *protocol,
                     const char **refutation);
Trace *replay_steps(const char *path, const json_t *file, const Protocol *protocol,
                    const Model *model, const char **refutation);
