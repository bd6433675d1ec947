/* The tests that a command line names: files, folders and bundled tests. */
#pragma once

#include "litmus/read/test.h"

/* Each folder becomes its .litmus files, at any depth and in order of name, and each index (a file
   whose name starts with @) becomes what it lists. "suite" and "programs"
   name the bundled sets unless they exist as paths; no operand at all means the suite. From now on
   no output may replace one of these files. */
Strings litmus_paths(const char *const *operands, int count);
/* Reads a file, or else the bundled test of that name. On NULL, `error` is ready to print. */
const LitmusTest *litmus_load(const char *path, const char **error);
/* The names of the bundled tests in "suite" or "programs". */
Strings bundled_litmus_names(const char *set);
/* The N of an operand "random:N", or -1. */
int64_t random_number(const char *path);
