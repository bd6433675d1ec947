/* Compiles C into a shared object, keeps it in the user's cache, and loads it. */
#pragma once

#include "base/text.h"

#include <limits.h>
#include <sys/types.h>

typedef struct {
  const char *source;
  const char *symbol;
  const char *compiler; /* NULL: $CC, or cc. */
  const char *variant;  /* Whatever else decides what the compiler makes, or NULL. */
} Compilation;

/* The symbol's address, which stays valid. NULL if the run had to stop first.
   Exits with status 2 if there is no working compiler. */
void *compile_and_load(Compilation compilation);

/* The same in steps, so that the caller can work meanwhile. It holds nothing in the arena but the
   compilation's symbol and compiler, and `error`. */
typedef struct {
  pid_t process; /* 0 once it has ended. Then there is an address or an error, unless abandoned. */
  void *address;
  const char *error;

  const char *symbol, *compiler;
  bool tuned;
  char folder[PATH_MAX], cached[PATH_MAX];
} Build;

/* Ends at once, with the address if the cache has it. */
void find_build(Build *build, Compilation compilation);
/* After find_build has found nothing. */
void start_build(Build *build, const char *source);
/* Does not wait. */
bool build_has_ended(Build *build);
void abandon_build(Build *build);

/* The words of $CC, or cc. */
Strings compiler_command(void);
