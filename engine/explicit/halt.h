/* Why a search must stop early. Any thread may raise it, and the first cause stays. */
#pragma once

#include "engine/explicit/explore.h"

#include <stdatomic.h>

enum { CAUSE_BYTES = 1024 };

typedef struct {
  atomic_bool raised;
  /* Read these only while no other thread is working. */
  SearchOutcome outcome;
  char cause[CAUSE_BYTES];
} Halt;

/* Always false, for the caller to return. */
bool halt_raise(Halt *halt, SearchOutcome outcome, const char *pattern, ...)
    __attribute__((format(printf, 3, 4)));

static inline bool halted(const Halt *halt) {
  return atomic_load_explicit(&halt->raised, memory_order_relaxed);
}
