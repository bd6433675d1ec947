/* What to check: a protocol, a size, properties and reductions, as the command line gives them. */
#pragma once

#include "cli/arguments.h"
#include "gen/reduce.h"
#include "properties/plan.h"

/* A full channel is given more room up to this, unless --capacity sets it. */
enum { MOST_GROWN_CAPACITY = 3 };

typedef struct {
  const Protocol *protocol;
  Size size;
  Strings properties;
  bool symmetry, merge;
  Reductions reductions;
  bool grows_channels; /* A full channel makes the search start again with longer ones. */
} Job;

extern const Flag size_flags[], reduction_flags[];

/* The names of the bundled protocols, or of the pitfalls. */
Strings bundled_names(bool pitfalls);
/* The main file of a bundled protocol or a path, or NULL with the cause. */
const Source *protocol_source(const char *name, const char **error);
/* Prints the errors and exits with status 2, if there are any. */
void exit_on_errors(const Diagnostics *diagnostics);

/* These exit with status 2 on bad input. `saved` is as for lex. */
const Protocol *compile_or_exit(const char *name, const Source *source, const Sources *saved);
const Protocol *load_protocol(const char *name);
/* The values of the protocol's parameters; any other unknown flag is refused. */
const int *parameter_values(const Protocol *protocol, const Arguments *arguments);
/* The first operand is the protocol. */
Job job_from_arguments(const Arguments *arguments);
SearchPlans job_plans(const Job *job);
/* The unreduced model of one search. */
Model *job_model(const Job *job, const SearchPlan *plan, bool merge);
