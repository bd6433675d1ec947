/* Gathers a search's states and distances as the records of a certificate. */
#pragma once

#include "gen/native/layout.h"
#include "verify/proof/certificate.h"

typedef struct {
  CertifiedSet set;
  size_t room;
  int *sources; /* For each bit of a record's state: its place in the explorer's state. */
  int bits;
  uint32_t longest_distance;
} Collector;

Collector start_collecting(const Layout *layout);
/* For ExploreRequest.on_distance. */
bool collect_state(void *collector, const uint64_t *state, uint32_t distance);
/* Sorts the records, so that the file does not depend on the number of threads. */
void finish_collecting(Collector *collector);
