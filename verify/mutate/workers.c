#include "verify/mutate/workers.h"

#include "base/process.h"

#include <sys/wait.h>

typedef struct {
  pid_t process; /* 0 while idle. */
  int fault;
} Worker;

typedef struct {
  const MutationSuite *suite;
  const Fault *fault;
  Finding *finding; /* In memory that the worker shares. */
} Task;

static void check_alone(void *context) {
  const Task *const task = context;
  MutationSuite own = *task->suite;
  own.settings.memory_limit /= (uint64_t)own.settings.jobs;
  own.settings.jobs = 1;
  own.settings.progress = NULL;
  const Finding found = check_mutant(&own, task->fault);
  if (found.fate != FATE_INCOMPLETE || !stop_cause()) *task->finding = found;
}

/* Whether it has just ended. One that is cut off may have written half of its finding. */
static bool reap(Worker *worker, Finding *findings) {
  int status = 0;
  if (!worker->process || !reap_worker(worker->process, stop_cause() != NULL, &status))
    return false;
  worker->process = 0;
  if (status == 0) return true;
  const char *const reason = WIFSIGNALED(status)
                                 ? format("its worker was ended by signal %d", WTERMSIG(status))
                                 : "its worker ended with an error";
  findings[worker->fault] =
      stop_cause() ? (Finding){.fate = FATE_UNCHECKED} : finding_of(FATE_INCOMPLETE, reason);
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
  Finding *const findings = share_memory(bytes);
  Worker *const workers = NEW_ARRAY(Worker, suite->settings.jobs);
  for (int started = 0, running = 0; running || (started < faults->count && !stop_cause());) {
    EACH (i, suite->settings.jobs) {
      Worker *const worker = &workers[i];
      if (reap(worker, findings)) {
        running--;
        if (progress) tell(progress, findings, faults->count);
      }
      if (worker->process || started == faults->count || stop_cause()) continue;
      Task task = {.suite = suite, .fault = &faults->items[started], .finding = &findings[started]};
      *worker = (Worker){.process = fork_worker(check_alone, &task, false), .fault = started};
      started++;
      running++;
    }
    pause_briefly();
  }
  if (progress) progress(NULL);
  const Finding *const kept = arena_copy(findings, bytes);
  unshare_memory(findings, bytes);
  return kept;
}
