#include "engine/explicit/budget.h"

#include "engine/explicit/machine_memory.h"

#include <inttypes.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { CACHE_LINE = 64, PAGE = 4096, HUGE_PAGE = 2 << 20, SMALLEST_MAPPING = 2 * HUGE_PAGE };

/* Searches below this size do not pay for asking the system what is free. */
static _Atomic uint64_t always_available = 8 * MEBIBYTE;
/* It rises to this once the system has shown that it has many times as much. */
#define SMALL_SEARCH (64 * MEBIBYTE)

static uint64_t least(uint64_t left, uint64_t right) { return left < right ? left : right; }
static uint64_t less(uint64_t from, uint64_t amount) { return from > amount ? from - amount : 0; }
static size_t round_up(size_t bytes, size_t unit) { return (bytes + unit - 1) / unit * unit; }

uint64_t budget_room(const Budget *budget, uint64_t wanted) {
  const uint64_t used = budget->used;
  if (budget->requested) wanted = least(wanted, less(budget->requested, used));
  if (used + wanted <= always_available) return wanted;
  /* Asked afresh each time, since other programs grow too. The reserve covers page tables, file
     buffers and memory that is counted but not yet touched. */
  const uint64_t available = available_memory("") / budget->sharers;
  if (available >= 16 * SMALL_SEARCH) always_available = SMALL_SEARCH;
  const uint64_t total = available + used;
  return least(wanted, less(available, total / 32 + least(total / 8, 128 * MEBIBYTE)));
}

uint64_t budget_share(const Budget *budget, uint64_t divisor, uint64_t most) {
  return budget->requested ? least(most, budget->requested / divisor) : most;
}

void budget_count(Budget *budget, int64_t bytes) {
  const uint64_t used = atomic_fetch_add(&budget->used, (uint64_t)bytes) + (uint64_t)bytes;
  uint64_t peak = budget->peak;
  while (used > peak && !atomic_compare_exchange_weak(&budget->peak, &peak, used)) continue;
}

bool budget_exhausted(Budget *budget) {
  if (budget->requested &&
      budget_room(budget, budget->requested) + budget->used >= budget->requested)
    return halt_raise(budget->halt, SEARCH_INCOMPLETE, "the memory limit of %.4g MiB was reached",
                      (double)budget->requested / MEBIBYTE);
  return halt_raise(budget->halt, SEARCH_INCOMPLETE,
                    "the machine ran out of memory, with %" PRIu64 " MiB in use by the search",
                    budget->used / MEBIBYTE);
}

static bool is_mapped(size_t bytes) { return bytes >= SMALLEST_MAPPING; }

void keep_freed_memory(void) {
  mallopt(M_MMAP_THRESHOLD, SMALLEST_MAPPING);
  mallopt(M_TRIM_THRESHOLD, 8 * SMALLEST_MAPPING);
}

static size_t mapped_length(size_t bytes) { return round_up(bytes, PAGE); }

static bool refused(Budget *budget) {
  return halt_raise(budget->halt, SEARCH_INCOMPLETE,
                    "the system refused more memory, with %" PRIu64 " MiB in use by the search",
                    budget->used / MEBIBYTE);
}

static void *map_pages(size_t bytes, bool huge) {
  const size_t length = mapped_length(bytes);
  char *const mapped = mmap(NULL, length + HUGE_PAGE, PROT_READ | PROT_WRITE,
                            MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (mapped == MAP_FAILED) return NULL;
  const size_t skipped = round_up((uintptr_t)mapped, HUGE_PAGE) - (uintptr_t)mapped;
  if (skipped) munmap(mapped, skipped);
  munmap(mapped + skipped + length, HUGE_PAGE - skipped);
  madvise(mapped + skipped, length, huge ? MADV_HUGEPAGE : MADV_NOHUGEPAGE); /* Only a hint. */
  return mapped + skipped;
}

static bool allocate(Budget *budget, Region *region, size_t bytes, size_t zeroed) {
  void *start = is_mapped(bytes) ? map_pages(bytes, budget->wants_huge_pages)
                                 : aligned_alloc(CACHE_LINE, round_up(bytes + 1, CACHE_LINE));
  if (!start) {
    refused(budget);
    return false;
  }
  if (!is_mapped(bytes)) memset(start, 0, zeroed);
  *region = (Region){.start = start, .bytes = bytes};
  return true;
}

bool region_take_partly_zeroed(Budget *budget, Region *region, size_t bytes, size_t zeroed) {
  region_free(budget, region);
  if (budget_room(budget, bytes) < bytes) return budget_exhausted(budget);
  if (!allocate(budget, region, bytes, zeroed)) return false;
  region->counted = true;
  budget_count(budget, (int64_t)bytes);
  return true;
}

bool region_take(Budget *budget, Region *region, size_t bytes) {
  return region_take_partly_zeroed(budget, region, bytes, 0);
}

bool region_take_zeroed(Budget *budget, Region *region, size_t bytes) {
  return region_take_partly_zeroed(budget, region, bytes, bytes);
}

bool region_reserve(Budget *budget, Region *region, size_t bytes) {
  return (region->start && region->bytes >= bytes) ||
         region_take(budget, region, bytes + bytes / 4);
}

bool region_map(Budget *budget, Region *region, size_t bytes) {
  region_free(budget, region);
  return allocate(budget, region, bytes, bytes);
}

bool region_extend(Budget *budget, Region *region, size_t bytes) {
  Region longer;
  if (!allocate(budget, &longer, bytes, 0)) return false;
  longer.counted = true;
  budget_count(budget, (int64_t)(bytes - region->bytes));
  /* Not by mremap: UCX, a library under many an MPI, replaces that and loses its last argument. */
  if (is_mapped(region->bytes) &&
      syscall(SYS_mremap, region->start, mapped_length(region->bytes), mapped_length(bytes),
              MREMAP_MAYMOVE | MREMAP_FIXED, longer.start) == -1) {
    /* A failed call may have unmapped the target, so it is no longer ours to free. */
    return refused(budget);
  }
  /* The moved mapping has brought its own kind of page. */
  if (is_mapped(region->bytes) && budget->wants_huge_pages)
    madvise(longer.start, mapped_length(bytes), MADV_HUGEPAGE);
  if (region->start && !is_mapped(region->bytes)) {
    memcpy(longer.start, region->start, region->bytes);
    free(region->start);
  }
  *region = longer;
  return true;
}

void region_uncount(Budget *budget, Region *region) {
  if (region->counted) budget_count(budget, -(int64_t)region->bytes);
  region->counted = false;
}

void discard_pages(void *start, size_t bytes) {
  const size_t page = (size_t)getpagesize();
  const size_t skipped = round_up((uintptr_t)start, page) - (uintptr_t)start;
  if (bytes > skipped)
    madvise((char *)start + skipped, (bytes - skipped) / page * page, MADV_DONTNEED);
}

void region_free(Budget *budget, Region *region) {
  if (is_mapped(region->bytes))
    munmap(region->start, region->bytes);
  else
    free(region->start);
  region_uncount(budget, region);
  *region = (Region){0};
}
