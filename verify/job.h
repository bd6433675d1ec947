/* What to check: a protocol, a size, properties and reductions. */
#pragma once

#include "engine/search.h"
#include "gen/dsl/size.h"
#include "properties/plan.h"

typedef struct {
  const Protocol *protocol;
  Size size;
  Strings properties;
  bool any_use; /* As in SearchPlan, for the searches with mixed use. */
  bool symmetry, merge;
  Reductions reductions;
  bool grows_channels; /* A full channel makes the search start again with longer ones. */
  bool is_strict;      /* A finding counts as a violation, and a skipped claim as incomplete. */
  /* The question is whether the protocol is right; see verify/survey/default_check.h. The rest is
     for that check. */
  bool is_thorough;
  double effort;      /* A factor for its budgets. */
  int most_addresses; /* 0: as many as it wants. */
  const bool *given;  /* For each parameter: it keeps its value. May be NULL. */
} Job;

/* The names of the bundled protocols, or of the pitfalls. */
Strings bundled_names(bool pitfalls);
/* The main file of a bundled protocol or a path, or NULL with the cause. */
const Source *protocol_source(const char *name, const char **error);

/* These exit with status 2 on bad input. `saved` is as for lex. */
const Protocol *compile_or_exit(const char *name, const Source *source, const Sources *saved);
const Protocol *load_protocol(const char *name);
SearchPlans job_plans(const Job *job);
/* The unreduced model of one search. */
Model *job_model(const Job *job, const SearchPlan *plan, bool merge);

/* The message of the first error, on one line. */
const char *first_error(const Diagnostics *diagnostics);

/* For the protocol's claims, with every reduction. */
Job new_job(const Protocol *protocol, Size size);

typedef struct {
  const Job *job;
  SearchPlan plan;
  Diagnostics diagnostics; /* Of the lowering, for the caller to look at after the search. */
} PlannedSearch;

Search job_search(PlannedSearch *planned);
