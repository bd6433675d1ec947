#include "verify/mutate/workers.h"

#include "base/process.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { POLL_MICROSECONDS = 10000 };

typedef struct {
  pid_t process; /* 0 while idle. */
  int fault;
} Worker;

static pid_t start_worker(const MutationSuite *suite, const Fault *fault, Finding *finding) {
  const pid_t process = fork();
  if (process < 0) fatal("cannot start a worker: %s", strerror(errno));
  if (process) return process;
  MutationSuite own = *suite;
  own.settings.memory_limit /= (uint64_t)own.settings.jobs;
  own.settings.jobs = 1;
  own.settings.progress = NULL;
  const Finding found = check_mutant(&own, fault);
  if (found.fate != FATE_INCOMPLETE || !stop_cause()) *finding = found;
  _exit(EXIT_HOLDS);
}

/* Whether it has just ended. */
static bool reap(Worker *worker, Finding *findings) {
  int status = 0;
  const pid_t ended = worker->process ? waitpid(worker->process, &status, WNOHANG) : 0;
  if (!ended) return false;
  if ((ended < 0 || status != 0) && !interrupted)
    findings[worker->fault] = finding_of(
        FATE_INCOMPLETE, WIFSIGNALED(status)
                             ? format("its worker was ended by signal %d", WTERMSIG(status))
                             : "its worker ended with an error");
  worker->process = 0;
  return true;
}

static void tell(MutationProgress *progress, const Finding *findings, int count) {
  int fates[FATES] = {0};
  EACH (i, count) fates[findings[i].fate]++;
  progress(fates);
}

const Finding *check_mutants(const MutationSuite *suite, const Faults *faults,
                             MutationProgress *progress) {
  const size_t bytes = (size_t)(faults->count + 1) * sizeof(Finding);
  Finding *const findings =
      mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (findings == MAP_FAILED) fatal("cannot share memory with the workers: %s", strerror(errno));
  Worker *const workers = NEW_ARRAY(Worker, suite->settings.jobs);
  for (int started = 0, running = 0; running || (started < faults->count && !stop_cause());) {
    EACH (i, suite->settings.jobs) {
      Worker *const worker = &workers[i];
      if (interrupted && worker->process) kill(worker->process, SIGTERM);
      if (reap(worker, findings)) {
        running--;
        if (progress) tell(progress, findings, faults->count);
      }
      if (worker->process || started == faults->count || stop_cause()) continue;
      *worker =
          (Worker){.process = start_worker(suite, &faults->items[started], &findings[started]),
                   .fault = started};
      started++;
      running++;
    }
    usleep(POLL_MICROSECONDS);
  }
  if (progress) progress(NULL);
  const Finding *const kept = arena_copy(findings, bytes);
  munmap(findings, bytes);
  return kept;
}
