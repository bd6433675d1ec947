/* Ties a proof for any number of caches to the ordinary model. The prover and the checker of
   certificates share the lowering for any number, so neither would notice a fault in it. */
#pragma once

#include "verify/check/result.h"
#include "verify/job.h"

/* Runs the ordinary model beside the proof's, at sizes from 1 to past the bound. Each real state
   needs an image (see image.h) that lies in the invariant. If one has none, or fails, the fault is
   ours, and the program ends with EXIT_INTERNAL_ERROR. The runs are the same each time. */
Lockstep run_in_lockstep(const Job *job, const SearchPlan *plan, const ViewModel *views,
                         const ViewSet *set);
