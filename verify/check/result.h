/* The result of a check. */
#pragma once

#include "base/json.h"
#include "engine/symbolic/views/symbolic.h"
#include "properties/plan.h"
#include "verify/check/coverage.h"
#include "verify/job.h"
#include "verify/litmus/result.h"

typedef struct {
  const char *name;
  Verdict verdict;
  const char *reason;  /* Or NULL. */
  Strings explanation; /* For a proof that failed: the state at fault, and what might help. */
  const Trace *trace;
  /* Where the trace comes from: a search at a size, or a litmus test. */
  SearchPlan plan;
  Size size;
  const LitmusResult *test;
  const char *command; /* For a violation beyond the job's own size: what shows it again. */
} PropertyReport;

typedef struct {
  SearchPlan plan;
  SearchResult result; /* It has a layout. */
} SearchReport;

/* How far the ordinary model was run beside a proof for any number of caches. */
typedef struct {
  int caches; /* The most that were tried. */
  int states; /* At all sizes together. */
} Lockstep;

/* One search's properties, proved for any number of caches. */
typedef struct {
  SearchPlan plan; /* With just those that are proved. */
  ViewModel views;
  SymbolicResult result;
  Lockstep lockstep;
} ViewProof;

/* A check that goes beyond the job, within a budget of states. */
typedef struct {
  const char *name;    /* Such as "deadlock, livelock at 3 caches, 1 address". */
  const char *command; /* That makes it with no budget, or NULL. */
  Verdict verdict;
  bool over_budget;   /* It is incomplete, and that counts against no property. */
  bool is_sampled;    /* It made random runs, or ran random programs. */
  const char *reason; /* Or NULL. */
  uint64_t states;
  double seconds, omission_probability;
} FurtherCheck;

/* A failure that needs something which the protocol's file never said it could take. */
typedef struct {
  PropertyReport failure;
  const char *assumptions; /* Such as "2 words a line". */
} Finding;

/* The values that one dimension of the system took. */
typedef struct {
  bool is_any;
  int least, most;
} Span;

typedef struct {
  const char *name;
  bool is_count;         /* Then only the most is of interest. */
  Span *whole, *sampled; /* For each property of the extent. */
} ReachRow;

/* How far the default check or a hunt went. */
typedef struct {
  Strings properties;
  LIST(ReachRow) rows;
  int whole_sizes, sampled_sizes, programs;
  uint64_t steps; /* Of random runs. */
  LIST(const BranchInfo *) never_ran;
} Reaches;

typedef struct {
  const Protocol *protocol;
  Size size;
  bool is_strict; /* As in Job. */
  bool is_hunt;   /* Then nothing holds, and only a failure has an entry among the properties. */
  LIST(PropertyReport) properties;
  LIST(Finding) findings;
  Reaches *extent; /* Or NULL. */
  LIST(SearchReport) searches;
  LIST(ViewProof) proofs;
  LIST(FurtherCheck) further;
  Strings notes, warnings;
  Strings unchecked;        /* Each completes "Not checked: ". */
  const Coverage *coverage; /* Or NULL. */
} Report;

/* The worst of the properties'; skipped if all were, "protocol" aside. */
Verdict report_verdict(const Report *report);
PropertyReport *find_property(const Report *report, const char *name);
/* The fields from which `replay` builds the model of a property's trace again. */
json_t *trace_setup(const Report *report, const PropertyReport *property);
/* The violated property with the shortest trace, or NULL. */
const PropertyReport *shortest_violation(const Report *report);
/* Such as "data-value fails with 2 words a line". */
const char *finding_text(const Finding *finding);
/* With a line for each finding. */
Strings all_warnings(const Report *report);
