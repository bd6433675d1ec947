#include "engine/explicit/store.h"

#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { BLOCK_BYTES = 32 << 10, HEAP_OVERHEAD = 16 };
#define MOST_IN_MEMORY (64 * MEBIBYTE)

bool read_at(int file, void *bytes, size_t size, uint64_t offset) {
  for (size_t done = 0; done < size;) {
    const ssize_t count = pread(file, (char *)bytes + done, size - done, (off_t)(offset + done));
    if (count == 0) errno = ENODATA;
    if (count > 0)
      done += (size_t)count;
    else if (errno != EINTR)
      return false;
  }
  return true;
}

bool write_at(int file, const void *bytes, size_t size, uint64_t offset) {
  for (size_t done = 0; done < size;) {
    const ssize_t count =
        pwrite(file, (const char *)bytes + done, size - done, (off_t)(offset + done));
    if (count == 0) errno = ENOSPC;
    if (count > 0)
      done += (size_t)count;
    else if (errno != EINTR)
      return false;
  }
  return true;
}

void store_start(Store *store, Budget *budget, uint32_t largest_record_words) {
  const size_t record_bytes = largest_record_words * sizeof(uint64_t);
  *store = (Store){.budget = budget,
                   .lock = PTHREAD_MUTEX_INITIALIZER,
                   .block_bytes = record_bytes > BLOCK_BYTES ? record_bytes : BLOCK_BYTES,
                   .memory_bytes = budget_share(budget, 8, MOST_IN_MEMORY / budget->sharers),
                   .file = -1};
}

void store_end(Store *store) {
  region_free(store->budget, &store->pool);
  free(store->pool_slots.freed);
  free(store->file_slots.freed);
  if (store->file >= 0) close(store->file);
}

static uint64_t slot_take(Slots *slots) {
  return slots->freed_count ? slots->freed[--slots->freed_count] : slots->next++;
}

static void slot_free(Slots *slots, uint64_t slot) {
  if (slots->freed_count == slots->freed_capacity) {
    slots->freed_capacity = 2 * slots->freed_capacity + 64;
    slots->freed = heap_resize(slots->freed, slots->freed_capacity, sizeof *slots->freed);
  }
  slots->freed[slots->freed_count++] = slot;
}

static bool spill_failed(Store *store, const char *action) {
  char reason[128];
  return halt_raise(store->budget->halt, SEARCH_FAILED,
                    "cannot %s a temporary file in %s: %s (TMPDIR chooses the folder)", action,
                    store->folder, strerror_r(errno, reason, sizeof reason));
}

static bool open_spill_file(Store *store) {
  store->folder = getenv("TMPDIR");
  /* /tmp is often in memory, which would defeat the purpose. */
  if (!store->folder || !*store->folder)
    store->folder = access("/var/tmp", W_OK) == 0 ? "/var/tmp" : "/tmp";
  char path[PATH_MAX];
  snprintf(path, sizeof path, "%s/protocheck-XXXXXX", store->folder);
  store->file = mkostemp(path, O_CLOEXEC);
  return (store->file >= 0 && unlink(path) == 0) || spill_failed(store, "create");
}

/* Whether memory can take so many more bytes. If so, they are counted. */
static bool claim_memory(Store *store, size_t bytes) {
  const Budget *budget = store->budget;
  if (store->heap_bytes + store->pool_slots.next * store->block_bytes + bytes >
          store->memory_bytes ||
      (budget->requested && budget->used + bytes > budget->requested))
    return false;
  budget_count(store->budget, (int64_t)bytes);
  return true;
}

static bool place_block(Store *store, Block *block, size_t bytes) {
  /* A search's first blocks, and all small ones, are cheaper from the heap than from the pool. */
  const bool small = bytes < store->block_bytes / 4 || store->heap_bytes < store->memory_bytes / 16;
  if (small && claim_memory(store, bytes + HEAP_OVERHEAD)) {
    store->heap_bytes += bytes + HEAP_OVERHEAD;
    block->memory = heap_resize(NULL, bytes, 1);
    block->place = BLOCK_HEAP;
  } else if (store->pool_slots.freed_count || claim_memory(store, store->block_bytes)) {
    if (!store->pool.start && !region_map(store->budget, &store->pool, store->memory_bytes))
      return false;
    block->memory = (uint64_t *)store->pool.start +
                    slot_take(&store->pool_slots) * (store->block_bytes / sizeof(uint64_t));
    block->place = BLOCK_POOL;
  } else {
    if (store->file < 0 && !open_spill_file(store)) return false;
    block->file = store->file;
    block->offset = slot_take(&store->file_slots) * store->block_bytes;
    block->place = BLOCK_SPILLED;
  }
  return true;
}

static size_t record_bytes(const Pile *pile) { return pile->record_words * sizeof(uint64_t); }

static uint32_t next_block_records(const Store *store, const Pile *pile, uint64_t left) {
  const size_t most = store->block_bytes / record_bytes(pile);
  return (uint32_t)(left < most ? left : most);
}

static void push_block(Store *store, Pile *pile, Block block) {
  if (pile->count == pile->capacity) {
    budget_count(store->budget, (int64_t)((pile->capacity + 1) * sizeof(Block)));
    pile->capacity = 2 * pile->capacity + 1;
    pile->blocks = heap_resize(pile->blocks, pile->capacity, sizeof(Block));
  }
  pile->blocks[pile->count++] = block;
  pile->records += block.records;
}

bool pile_add(Store *store, Pile *pile, const uint64_t *records, size_t count) {
  while (count) {
    Block block = {.records = next_block_records(store, pile, count)};
    const size_t bytes = block.records * record_bytes(pile);
    pthread_mutex_lock(&store->lock);
    const bool placed = place_block(store, &block, bytes);
    if (placed) push_block(store, pile, block);
    pthread_mutex_unlock(&store->lock);
    if (!placed) return false;
    if (block.place != BLOCK_SPILLED)
      memcpy(block.memory, records, bytes);
    else if (!write_at(block.file, records, bytes, block.offset))
      return spill_failed(store, "write");
    records += (size_t)block.records * pile->record_words;
    count -= block.records;
  }
  return true;
}

void pile_borrow(Store *store, Pile *pile, int file, uint64_t offset, uint64_t records) {
  while (pile->records < records)
    push_block(store, pile,
               (Block){.place = BLOCK_BORROWED,
                       .records = next_block_records(store, pile, records - pile->records),
                       .offset = offset + pile->records * record_bytes(pile),
                       .file = file});
}

const uint64_t *block_read(Store *store, const Pile *pile, const Block *block, uint64_t *buffer) {
  if (block->place == BLOCK_HEAP || block->place == BLOCK_POOL) return block->memory;
  if (read_at(block->file, buffer, block->records * record_bytes(pile), block->offset))
    return buffer;
  char reason[128];
  halt_raise(store->budget->halt, SEARCH_FAILED, "cannot read stored states back from disk: %s",
             strerror_r(errno, reason, sizeof reason));
  return NULL;
}

void block_drop(Store *store, const Pile *pile, Block *block) {
  pthread_mutex_lock(&store->lock);
  if (block->place == BLOCK_HEAP) {
    const size_t bytes = block->records * record_bytes(pile) + HEAP_OVERHEAD;
    store->heap_bytes -= bytes;
    budget_count(store->budget, -(int64_t)bytes);
    free(block->memory);
  } else if (block->place == BLOCK_POOL) {
    const size_t offset = (size_t)((char *)block->memory - (char *)store->pool.start);
    slot_free(&store->pool_slots, offset / store->block_bytes);
  } else if (block->place == BLOCK_SPILLED) {
    slot_free(&store->file_slots, block->offset / store->block_bytes);
  }
  pthread_mutex_unlock(&store->lock);
  block->place = BLOCK_GONE;
}

void pile_clear(Store *store, Pile *pile) {
  for (size_t index = 0; index < pile->count; index++)
    block_drop(store, pile, &pile->blocks[index]);
  budget_count(store->budget, -(int64_t)(pile->capacity * sizeof(Block)));
  free(pile->blocks);
  *pile = (Pile){.record_words = pile->record_words};
}
