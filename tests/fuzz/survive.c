#include "tests/fuzz/survive.h"

#include "base/stop.h"
#include "base/text.h"

#include <jansson.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

/* A file may ask for a large model. Work that ignores this limit meets libFuzzer's own. */
enum { SECONDS_FOR_ONE_INPUT = 2 };
enum { MOST_STREAMS = 16 };

typedef struct {
  void (*read)(const char *path);
  const char *path;
} Reading;

static bool reading;
static jmp_buf refused;
static FILE *streams[MOST_STREAMS];

/* The linker sends the program's calls of these three here. */
_Noreturn void __real_exit(int status);
FILE *__real_fopen(const char *path, const char *mode);
int __real_fclose(FILE *stream);

_Noreturn void __wrap_exit(int status) {
  if (!reading) __real_exit(status);
  if (status != EXIT_BAD_INPUT && status != EXIT_INCOMPLETE) abort();
  longjmp(refused, 1);
}

static void replace_stream(const FILE *old, FILE *new) {
  EACH (i, MOST_STREAMS) {
    if (streams[i] != old) continue;
    streams[i] = new;
    return;
  }
}

FILE *__wrap_fopen(const char *path, const char *mode) {
  FILE *const stream = __real_fopen(path, mode);
  if (reading) replace_stream(NULL, stream);
  return stream;
}

int __wrap_fclose(FILE *stream) {
  replace_stream(stream, NULL);
  return __real_fclose(stream);
}

/* Jansson's blocks are chained, so that those of an abandoned reader can be freed. */
typedef struct Block {
  struct Block *next, *previous;
} Block;

static Block blocks = {.next = &blocks, .previous = &blocks};

static void *take_block(size_t size) {
  Block *const block = heap_resize(NULL, 1, sizeof *block + size);
  *block = (Block){.next = blocks.next, .previous = &blocks};
  blocks.next = block->next->previous = block;
  return block + 1;
}

static void free_block(void *memory) {
  Block *const block = (Block *)memory - 1;
  block->previous->next = block->next;
  block->next->previous = block->previous;
  free(block);
}

/* Within run_stoppable, which puts its state right after a jump out of an inner one. */
static void read_until_refused(void *context) {
  const Reading *const request = context;
  if (!setjmp(refused)) request->read(request->path);
}

void survive_reading(const uint8_t *bytes, size_t size, void (*read)(const char *path)) {
  const ArenaMark mark = arena_mark();
  const int file = memfd_create("input", MFD_CLOEXEC);
  if (file < 0 || write(file, bytes, size) != (ssize_t)size) abort();
  json_set_alloc_funcs(take_block, free_block);
  set_time_limit(SECONDS_FOR_ONE_INPUT);
  reading = true;
  run_stoppable(read_until_refused,
                &(Reading){.read = read, .path = format("/proc/self/fd/%d", file)});
  reading = false;
  EACH (i, MOST_STREAMS)
    if (streams[i]) __wrap_fclose(streams[i]);
  while (blocks.next != &blocks) free_block(blocks.next + 1);
  close(file);
  arena_release(mark);
}
