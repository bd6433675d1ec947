/* Child processes. */
#pragma once

#include "base/stop.h"
#include "base/text.h"

#include <sys/types.h>

typedef struct {
  const char *const *arguments; /* Ends with NULL. The first is looked up on PATH. */
  const char *directory;        /* NULL: ours. */
  /* Such as "TMPDIR=/x", in place of ours and ending with NULL; or NULL. A child that may be killed
     needs a TMPDIR of its own, or it leaves files. */
  const char *const *settings;
  double seconds;       /* The child is killed after this long. 0: no limit. */
  bool separate_errors; /* Standard error goes to `errors` rather than `output`. */
} ProcessRequest;

typedef struct {
  bool started;
  bool stopped; /* We killed it, for its time limit or on an interrupt. */
  int status;   /* The exit status, 128 plus the signal, or -1 if it did not start. */
  const char *output, *errors; /* If it did not start, both give the cause. */
  double seconds;
  uint64_t peak_bytes; /* 0 if it was stopped. */
} ProcessResult;

/* Runs a program to its end, with no shell and no standard input. */
ProcessResult run_process(ProcessRequest request);
/* Starts a program that runs beside this one, with all its output in a new file. `seconds` and
   `separate_errors` do not apply. Returns 0, with errno set, if it cannot. */
pid_t start_process(ProcessRequest request, const char *output_path);
/* False while it runs. With `now` it is killed first. The status is as in ProcessResult. */
bool reap_process(pid_t child, bool now, int *status);
/* The absolute path of the program that a shell would start, or NULL. */
const char *find_program(const char *name);
bool program_exists(const char *name);

/* Does the work in a fork, which does not outlive this process and leaves nothing behind. A silent
   one has no standard output or error. */
pid_t fork_worker(void (*work)(void *context), void *context, bool silent);
/* Zeroed memory that later workers share with this process, and its release. */
void *share_memory(size_t bytes);
void unshare_memory(void *memory, size_t bytes);
/* Waits a moment, or until a child ends. */
void pause_briefly(void);
/* False while it runs. With `now` it is ended first. The status is as wait gives it. */
bool reap_worker(pid_t worker, bool now, int *status);
