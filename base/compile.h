/* Compiles C into a shared object, keeps it in the user's cache, and loads it. */
#pragma once

#include "base/text.h"

typedef struct {
  const char *source;
  const char *symbol;
  const char *compiler; /* NULL: $CC, or cc. */
  const char *variant;  /* Whatever else decides what the compiler makes, or NULL. */
  bool quick;           /* Compile fast, rather than to fast code. */
} Compilation;

/* The symbol's address, which stays valid. NULL if the run had to stop first.
   Exits with status 2 if there is no working compiler. */
const void *compile_and_load(Compilation compilation);
/* The words of $CC, or cc. */
Strings compiler_command(void);
