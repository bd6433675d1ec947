#include "base/stop.h"

#include "base/memory.h"

#include <errno.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

atomic_bool interrupted;
static double deadline;
static jmp_buf *way_out;

double now_seconds(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

static void on_interrupt(int number) {
  (void)number;
  interrupted = true;
}

void catch_interrupts(void) {
  const struct sigaction action = {.sa_handler = on_interrupt, .sa_flags = SA_RESTART};
  if (sigaction(SIGINT, &action, NULL) != 0 || sigaction(SIGTERM, &action, NULL) != 0)
    fatal("cannot catch interrupts: %s", strerror(errno));
}

void set_time_limit(double seconds) { deadline = seconds > 0 ? now_seconds() + seconds : 0; }

const char *stop_cause(void) {
  if (interrupted) return "interrupted";
  return deadline > 0 && now_seconds() >= deadline ? "the time limit was reached" : NULL;
}

void stop_if_asked(void) {
  const char *const cause = stop_cause();
  if (!cause) return;
  if (way_out) longjmp(*way_out, 1);
  fprintf(stderr, "protocheck: incomplete: %s\n", cause);
  exit(EXIT_INCOMPLETE);
}

bool run_stoppable(void (*work)(void *context), void *context) {
  jmp_buf *const outer = way_out;
  jmp_buf here;
  if (setjmp(here)) {
    way_out = outer;
    return false;
  }
  way_out = &here;
  work(context);
  way_out = outer;
  return true;
}
