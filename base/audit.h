/* Assertions. One that fails is a fault of ours, and ends the program with EXIT_INTERNAL_ERROR. */
#pragma once

#include "base/memory.h"

/* Whether costly assertions are made: in a sanitizer build, or if PROTOCHECK_AUDIT is 1, as it is
   in the tests. This reads the environment, so ask outside hot loops. Any thread may ask. */
bool is_auditing(void);

/* Always evaluated. Put a costly one, or a function of them, under `if (is_auditing())`. */
#define ASSERT(condition)                                                                          \
  ((condition) ? (void)0 : internal_error("%s:%d: %s is false", __FILE__, __LINE__, #condition))
