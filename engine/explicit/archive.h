/* The older hashes of a large search, in 6 bytes each. Each part's keys lie sorted, with no gaps.
   An index gives the start of each value of their top 16 bits, so only the other 48 are stored:

       keys     0001 aaaa..  0001 bbbb..  0003 cccc..
       starts   0: 0   1: 0   2: 2   3: 2   4: 3
       tails    aaaa..  bbbb..  cccc..

   So all 72 bits of a hash still tell states apart. */
#pragma once

#include "engine/explicit/budget.h"
#include "engine/explicit/state.h"

/* Zero is the empty archive. */
typedef struct {
  Region starts, tails;
  uint64_t part_capacity;
  uint64_t held[PARTS];
} Archive;

/* A part needs room for so many keys more than it holds, since a look-up reads past its end. */
enum { ARCHIVE_SLACK = 10 };
enum { ARCHIVE_INDEX_BYTES = 4 * PARTS * ((1 << 16) + 1) };

#define NOT_ARCHIVED UINT64_MAX

/* For each hash: its number, which is below PARTS * part_capacity, or NOT_ARCHIVED. The archive
   must not be empty. */
void archive_find(const Archive *archive, const StateHash *hashes, size_t count, uint64_t *numbers);
/* Asserts that each part is sorted and indexed. */
void archive_audit(const Archive *archive);
/* Takes the index, or halts the search. */
bool archive_start(Archive *archive, Budget *budget);
void archive_end(Archive *archive, Budget *budget);

/* The archive grows in place. Parts move up, so they must be merged from the last one down. */
typedef struct {
  uint64_t old_capacity;
  atomic_bool merged[PARTS];
} Merge;

/* The further memory that it takes for parts of this capacity. */
uint64_t archive_increase(const Archive *archive, uint64_t part_capacity);
/* Takes that memory, or halts the search. Then every part must be merged. */
bool archive_extend(Archive *archive, Budget *budget, uint64_t part_capacity, Merge *merge);
/* Adds the keys that it lacks. They are distinct and nearly in order. It overwrites them, and uses
   as many `places`. Threads may merge different parts side by side. */
void archive_merge(Archive *archive, Merge *merge, uint32_t part, uint64_t *keys, size_t count,
                   uint64_t *places);
