/* Puts each search of a report to a peer, and compares. docs/crosscheck.md gives the rules. */
#pragma once

#include "peer/peer.h"
#include "verify/check/result.h"

typedef enum { UNDECIDED, AGREE, DISAGREE } Agreement;

/* One search of the report, on both sides. */
typedef struct {
  const Model *plain; /* The unreduced model, on which trails are replayed. */
  int found;          /* What our search found: a property's position, PROPERTY_LIMIT or -1. */
  bool asked;         /* Not where our search claims nothing. */
  PeerResult result;
  const Trace *trace; /* The peer's trail, if it replays. */
  Agreement agreement;
  const char *remark; /* Or NULL. */
  Verdict livelock;   /* The peer's, if the search has that property. */
  const char *livelock_method;
} Comparison;

typedef struct {
  Verdict verdict;
  const char *reason; /* Or NULL. */
  const Trace *trace;
} PeerVerdict;

typedef struct {
  const Peer *peer;
  const Report *report;
  const Model *litmus;
  Comparison *searches;    /* In the report's order, */
  PeerVerdict *properties; /* as are these. */
  Agreement agreement;
  const char *summary;
} Crosscheck;

/* Searches here, then asks the peer. `litmus` is the model of a test, or NULL for the job's own
   searches. `options` is all of a request but the model. Exits with status 2 if the peer fails to
   run. */
Crosscheck crosscheck(const Job *job, const Model *litmus, const SearchSettings *settings,
                      const Peer *peer, PeerRequest options);
ExitStatus agreement_status(Agreement agreement);
