/* Which searches decide which properties. docs/properties.md says what each one means. */
#pragma once

#include "gen/lower/client.h"

/* In the search with mixed use, all threads may use the watched address while no other is used,
   but only this many take part in a run that uses several, unless `any_use` lifts that. */
enum { MOST_MIXING_THREADS = 2 };

typedef enum { MONITOR_NONE, MONITOR_COHERENCE, MONITOR_ORDERING } MonitorKind;

typedef struct {
  MonitorKind monitor;
  Strings properties; /* Apart from "protocol", which every search checks. */
  int watched;        /* The address whose values the monitor follows. */
  bool mixed_use;     /* For ordering: that address takes plain and synchronising accesses alike. */
  bool any_use;       /* And so does every other, from any number of threads. */
  /* For ordering: marks the states in which a store has come to happen before a thread of another
     cache. Without such a state, ordering holds for want of anything to order. */
  bool marks_synchronised;
  /* For a certificate of format 1, whose monitor took no notice of writes to other addresses. That
     model still decides swmr, but not data-value. */
  bool ignores_other_writes;
  Mask traced;          /* For any number of caches: as in LoweringOptions. */
  bool counts_branches; /* Likewise. */
} SearchPlan;

typedef LIST(SearchPlan) SearchPlans;

/* The built-in properties and the protocol's invariants. */
Strings known_properties(const Protocol *protocol);
/* Why the property would hold vacuously at this size, or NULL. */
const char *skip_reason(const Protocol *protocol, const Size *size, const char *property);
/* One search at least. Skipped properties are left out. False if the protocol does not lower. */
bool plan_searches(const Protocol *protocol, const Size *size, const Strings *properties,
                   SearchPlans *plans, Diagnostics *diagnostics);
/* Such as "single-owner, deadlock". */
const char *plan_name(const SearchPlan *plan);
/* The unreduced model of a search, under free-running threads. NULL if there are errors. */
Model *lower_search(const Protocol *protocol, const Size *size, const SearchPlan *plan,
                    bool symmetry, bool merge, Diagnostics *diagnostics);
