/* Child processes. */
#pragma once

#include "base/stop.h"
#include "base/text.h"

typedef struct {
  const char *const *arguments; /* Ends with NULL. The first is looked up on PATH. */
  const char *directory;        /* NULL: ours. */
  double seconds;               /* The child is killed after this long. 0: no limit. */
  bool separate_errors;         /* Standard error goes to `errors` rather than `output`. */
} ProcessRequest;

typedef struct {
  bool started;
  bool stopped; /* We killed it, for its time limit or on an interrupt. */
  int status;   /* The exit status, 128 plus the signal, or -1 if it did not start. */
  const char *output, *errors; /* If it did not start, both give the cause. */
  double seconds;
  uint64_t peak_bytes;
} ProcessResult;

/* Runs a program to its end, with no shell and no standard input. */
ProcessResult run_process(ProcessRequest request);
bool program_exists(const char *name);
