/* What the engine needs from a model. Generated explorers include this file, so it stands alone. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A state's flags. Bits 0 to 23: that property fails in the state, or in a step from it. */
#define FLAG_LIMIT (UINT32_C(1) << 24)       /* A step from it meets a bound of the model. */
#define FLAG_OUTSTANDING (UINT32_C(1) << 25) /* Set only by models that check livelock. */
#define FLAG_MARKED (UINT32_C(1) << 26)      /* The caller of the search wants to see it. */
#define FLAG_PROGRESS                                                                              \
  (UINT32_C(1) << 31) /* Within an explorer: an involuntary step is enabled.                       \
                       */

/* The most states in one call of `expand`, and the spare states that a buffer needs at its end. */
enum { EXPAND_MAX_STATES = 64, EXPAND_SLACK = 32 };

typedef struct {
  uint32_t flags;
  /* A state's successors follow those of the state before it, with involuntary steps first.
     Both ends count successors from the start of the buffer. */
  uint32_t involuntary_end, end;
} Expanded;

typedef struct {
  const void *program; /* The explorer's own. */
  const int32_t *inputs;
  /* Room for EXPAND_MAX_STATES * max_successors + EXPAND_SLACK states. */
  uint64_t *successors;
  void *scratch;    /* scratch_bytes, zeroed at first and aligned to 64; one for each thread. */
  uint64_t *counts; /* `counters` totals that the model adds to; one array for each thread. */
  Expanded expanded[EXPAND_MAX_STATES];
  uint64_t *labels; /* Room for as many labels as successors, if the explorer writes any. */
} Expansion;

typedef struct {
  uint32_t words; /* The 64-bit words of a packed state. Any bit pattern may be a state. */
  uint32_t max_successors;
  uint32_t counters;
  size_t scratch_bytes;
  /* Writes the canonical initial state to the start of `successors`. */
  void (*initial)(Expansion *expansion);
  /* Writes the canonical successors of `count` states. They may repeat. */
  void (*expand)(const uint64_t *states, uint32_t count, Expansion *expansion);
  const void *program;  /* What those two need to know of the model, if it is not in their code. */
  uint32_t label_words; /* For each successor; usually 0. See gen/native/labels.h. */
} Explorer;
