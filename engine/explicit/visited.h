/* The visited set: PARTS open-addressed tables of one size, side by side. Here one thread at a time
   writes to a part, so nothing is atomic. A key is a state's hash, or in exact mode the state.

   Once memory is short, a table of hashes is emptied into the archive whenever it fills. A key that
   is new to the table is then new only if the archive lacks it too. */
#pragma once

#include "engine/explicit/archive.h"

typedef struct {
  Budget *budget;
  bool exact;
  uint32_t key_words;
  uint64_t seed;
  Region table;
  uint64_t part_slots, part_limit; /* A part is full once it holds `part_limit` keys. */
  uint64_t held[PARTS];
  bool holds_zero;        /* In exact mode. Zero marks an empty slot, so that state has none. */
  uint64_t archived_from; /* The bytes of the table at which archiving starts, or 0. */
  uint64_t allowance; /* The bytes of the table before the first merge, and the archive after. */
  Archive archive;
  _Atomic uint64_t repeats[PARTS]; /* Keys of the table that the archive has too. */
} Visited;

/* The table grows in place. From the last part down, a thread lifts a part's keys out and puts them
   into that part's new range, which overlaps only parts that have already been lifted. */
typedef struct {
  uint64_t old_slots;
  uint32_t movers; /* 0 if no part has to move. */
  Region space;    /* An equal share for each mover. */
  atomic_uint claimed, lifted;
  Merge merge; /* If the keys move to the archive instead. */
} Growth;

bool visited_start(Visited *visited, Budget *budget, bool exact, uint32_t words, uint64_t seed,
                   uint64_t archived_from);
void visited_end(Visited *visited);

/* Adds keys to a part until it is full, and sets `fresh` to 1 or 0 for each. Returns how many. */
size_t visited_add(Visited *visited, uint32_t part, const uint64_t *keys, size_t count,
                   uint8_t *fresh);

/* Makes room in every part, or halts the search. Then up to `threads` threads, numbered from 0,
   move parts until there are none left for them, and the caller frees the growth's space. */
void visited_grow(Visited *visited, Growth *growth, uint32_t threads);
bool visited_move_part(const Visited *visited, Growth *growth, uint32_t thread);

/* Whether look-ups in any order would spend most of their time in the page tables. */
bool visited_is_large(const Visited *visited);

/* For keys that a part of the table has just gained, sets `fresh` to whether the archive lacks
 * them. */
void visited_check_archive(Visited *visited, uint32_t part, const uint64_t *keys, size_t count,
                           uint8_t *fresh);
/* False unless it is time to empty the table, and there is room. All that the table has gained must
   have been through visited_check_archive, and `round` is the most keys that a round adds. Then it
   goes on as a growth does, and the caller ends it. */
bool visited_start_archiving(Visited *visited, Growth *growth, uint32_t threads, uint64_t round);
bool visited_archive_part(Visited *visited, Growth *growth, uint32_t thread);
void visited_end_archiving(Visited *visited);

/* Asserts the invariants of table and archive, between rounds. Returns how many states they hold.
 */
uint64_t visited_audit(const Visited *visited);

/* Once nothing more is added, each state has a number below visited_numbers. */
uint64_t visited_numbers(const Visited *visited);
/* The numbers of states that are in the set. They lie `stride` words apart. */
void visited_number(const Visited *visited, uint32_t words, const uint64_t *states, size_t stride,
                    size_t count, uint64_t *numbers);
