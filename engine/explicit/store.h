/* Piles of records, such as the states of one level. They are kept in blocks, in memory while
   there is room and otherwise in an unlinked temporary file. */
#pragma once

#include "engine/explicit/budget.h"

#include <pthread.h>

typedef enum { BLOCK_GONE, BLOCK_HEAP, BLOCK_POOL, BLOCK_SPILLED, BLOCK_BORROWED } BlockPlace;

typedef struct {
  BlockPlace place;
  uint32_t records;
  union {
    uint64_t *memory;
    struct {
      uint64_t offset;
      int file; /* For BLOCK_BORROWED, one that the store does not own. */
    };
  };
} Block;

typedef struct {
  uint32_t record_words;
  uint64_t records;
  Block *blocks;
  size_t count, capacity;
} Pile;

/* Numbered places for one block each. */
typedef struct {
  uint64_t *freed;
  size_t freed_count, freed_capacity;
  uint64_t next;
} Slots;

typedef struct {
  Budget *budget;
  pthread_mutex_t lock; /* Taken once for each block. */
  size_t block_bytes;
  uint64_t memory_bytes, heap_bytes; /* The most to keep in memory; what small blocks take. */
  Region pool;
  Slots pool_slots, file_slots;
  int file;
  const char *folder;
} Store;

void store_start(Store *store, Budget *budget, uint32_t largest_record_words);
void store_end(Store *store);

/* Any thread may call these. A failure halts the search. */
bool pile_add(Store *store, Pile *pile, const uint64_t *records, size_t count);
/* A block's records, in place or read into `buffer`, which has `block_bytes`. NULL on failure. */
const uint64_t *block_read(Store *store, const Pile *pile, const Block *block, uint64_t *buffer);
void block_drop(Store *store, const Pile *pile, Block *block);

/* Makes an empty pile stand for records that lie in a row in another file. */
void pile_borrow(Store *store, Pile *pile, int file, uint64_t offset, uint64_t records);
void pile_clear(Store *store, Pile *pile);

/* Whole reads and writes. They set errno on failure. */
bool read_at(int file, void *bytes, size_t size, uint64_t offset);
bool write_at(int file, const void *bytes, size_t size, uint64_t offset);
