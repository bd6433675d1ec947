/* A search's memory, counted against its limit. */
#pragma once

#include "engine/explicit/halt.h"

#define MEBIBYTE (UINT64_C(1) << 20)

typedef struct {
  Halt *halt;
  uint64_t requested; /* The user's limit, or 0. */
  uint32_t sharers;   /* The ranks that draw on this machine's memory. */
  _Atomic uint64_t used, peak;
  /* The search has shown that it is large. A small one touches little of its buffers, and would
     spend its time clearing huge pages. */
  bool wants_huge_pages;
} Budget;

/* Memory aligned to a cache line, and on huge pages if it and the search are large. Zero is the
 * empty region. */
typedef struct {
  void *start;
  size_t bytes;
  bool counted;
} Region;

/* The bytes that the limit and the machine still allow, or `wanted` if that is less. */
uint64_t budget_room(const Budget *budget, uint64_t wanted);
/* `most`, or the user's limit divided by `divisor` if that is less. */
uint64_t budget_share(const Budget *budget, uint64_t divisor, uint64_t most);
/* Counts memory that is allocated elsewhere. */
void budget_count(Budget *budget, int64_t bytes);
/* Halts the search for want of memory. Always false. */
bool budget_exhausted(Budget *budget);

/* Each replaces the region by a new one, or halts the search and returns false. */
bool region_take(Budget *budget, Region *region, size_t bytes);
bool region_take_zeroed(Budget *budget, Region *region, size_t bytes);
/* Only the first `zeroed` bytes need be zero. */
bool region_take_partly_zeroed(Budget *budget, Region *region, size_t bytes, size_t zeroed);
/* As region_take, unless the region is already large enough. */
bool region_reserve(Budget *budget, Region *region, size_t bytes);
/* Zeroed pages that are neither checked nor counted: the caller counts them as it fills them. */
bool region_map(Budget *budget, Region *region, size_t bytes);
/* Lengthens a region without a second copy of it, and without asking for room. What is added has no
 * known contents. Never for memory that is handed to MPI, which does not learn that it has moved.
 */
bool region_extend(Budget *budget, Region *region, size_t bytes);
/* For a region that is about to be given back bit by bit, by discard_pages. */
void region_uncount(Budget *budget, Region *region);
void discard_pages(void *start, size_t bytes);
void region_free(Budget *budget, Region *region);

/* Has the heap keep what one search frees for the next. Page faults would otherwise take most of
   the time of a small search. */
void keep_freed_memory(void);
