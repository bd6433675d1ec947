/* How a search ended, whoever ran it. */
#pragma once

#include <stdint.h>

/* Zero claims nothing: only a search that has come to its end says SEARCH_COMPLETE. */
typedef enum {
  SEARCH_INCOMPLETE, /* Cut short by time, memory, a limit or a signal. */
  SEARCH_COMPLETE,
  SEARCH_FOUND,
  SEARCH_FAILED, /* A refused checkpoint, a full disk, a lost rank or a peer that cannot run. */
} SearchOutcome;

typedef struct {
  uint64_t states, transitions, queued, bytes;
  uint32_t depth;
  double seconds;
} SearchProgress;
