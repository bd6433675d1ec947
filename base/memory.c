#include "base/memory.h"

#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* AddressSanitizer sees an overrun only if each object has a block of its own. */
#ifdef __has_feature
#if __has_feature(address_sanitizer)
#define BLOCK_BYTES 0
#endif
#endif
#if !defined BLOCK_BYTES && defined __SANITIZE_ADDRESS__
#define BLOCK_BYTES 0
#endif
#ifndef BLOCK_BYTES
#define BLOCK_BYTES ((size_t)1 << 18)
#endif

typedef struct ArenaBlock {
  struct ArenaBlock *previous;
  size_t size, used;
  max_align_t bytes[];
} ArenaBlock;

static ArenaBlock *newest;

void fatal(const char *pattern, ...) {
  va_list arguments;
  va_start(arguments, pattern);
  fputs("protocheck: ", stderr);
  vfprintf(stderr, pattern, arguments);
  fputc('\n', stderr);
  va_end(arguments);
  exit(EXIT_BAD_INPUT);
}

void internal_error(const char *pattern, ...) {
  va_list arguments;
  va_start(arguments, pattern);
  fputs("protocheck: internal error: ", stderr);
  vfprintf(stderr, pattern, arguments);
  fputs("\nThis is a fault in protocheck, not in your input, and there is no verdict.\n", stderr);
  va_end(arguments);
  exit(EXIT_INTERNAL_ERROR);
}

static _Noreturn void out_of_memory(void) {
  fputs("protocheck: incomplete: out of memory\n", stderr);
  exit(EXIT_INCOMPLETE);
}

static size_t total_bytes(size_t count, size_t size) {
  if (size && count > SIZE_MAX / 2 / size) out_of_memory();
  return count && size ? count * size : 1;
}

void *heap_zeroed(size_t count, size_t size) {
  void *const memory = calloc(1, total_bytes(count, size));
  if (!memory) out_of_memory();
  return memory;
}

void *heap_resize(void *old, size_t count, size_t size) {
  void *const memory = realloc(old, total_bytes(count, size));
  if (!memory) out_of_memory();
  return memory;
}

void *arena_alloc(size_t count, size_t size) {
  const size_t alignment = _Alignof(max_align_t);
  const size_t bytes = (total_bytes(count, size) + alignment - 1) / alignment * alignment;
  if (!newest || newest->size - newest->used < bytes) {
    const size_t room = bytes > BLOCK_BYTES ? bytes : BLOCK_BYTES;
    ArenaBlock *const block = heap_resize(NULL, 1, sizeof *block + room);
    *block = (ArenaBlock){.previous = newest, .size = room};
    newest = block;
  }
  char *const memory = (char *)newest->bytes + newest->used;
  newest->used += bytes;
  return memset(memory, 0, bytes);
}

void *arena_copy(const void *bytes, size_t size) {
  void *const copy = arena_alloc(1, size);
  return size ? memcpy(copy, bytes, size) : copy;
}

ArenaMark arena_mark(void) { return (ArenaMark){newest, newest ? newest->used : 0}; }

void arena_release(ArenaMark mark) {
  while (newest != mark.block) {
    ArenaBlock *const previous = newest->previous;
    free(newest);
    newest = previous;
  }
  if (newest) newest->used = mark.used;
}

int list_position(const void *pointers, int count, const void *pointer) {
  EACH (i, count)
    if (!memcmp((const char *)pointers + (size_t)i * sizeof pointer, &pointer, sizeof pointer))
      return i;
  return -1;
}

void *list_reserve(void *items, int count, int *capacity, size_t size) {
  if (count < *capacity) return items;
  if (count > INT_MAX / 2) out_of_memory();
  *capacity = count < 4 ? 8 : count * 2;
  void *const larger = arena_alloc((size_t)*capacity, size);
  return count ? memcpy(larger, items, (size_t)count * size) : larger;
}
