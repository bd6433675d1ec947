#include "cli/mutate_workers.h"

#include "base/process.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { POLL_MICROSECONDS = 10000, LOG_SECONDS = 10 };

typedef struct {
  pid_t process; /* 0 while idle. */
  int fault;
} Worker;

static bool must_stop(const Gauntlet *gauntlet) {
  return interrupted ||
         (gauntlet->options.deadline > 0 && now_seconds() >= gauntlet->options.deadline);
}

static pid_t start_worker(const Gauntlet *gauntlet, const Fault *fault, Finding *finding) {
  const pid_t process = fork();
  if (process < 0) fatal("cannot start a worker: %s", strerror(errno));
  if (process) return process;
  Gauntlet own = *gauntlet;
  own.options.memory_limit /= (uint64_t)own.options.jobs;
  own.options.jobs = 1;
  own.options.progress = NULL;
  const Finding found = check_mutant(&own, fault);
  if (found.fate != FATE_INCOMPLETE || !must_stop(gauntlet)) *finding = found;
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

/* One line that changes on a terminal; a line now and then in a log. */
static void show_progress(const Finding *findings, int count, double *logged_at) {
  const bool terminal = isatty(STDERR_FILENO);
  if (!terminal && now_seconds() - *logged_at < LOG_SECONDS) return;
  *logged_at = now_seconds();
  int fates[FATES] = {0};
  EACH (i, count) fates[findings[i].fate]++;
  fprintf(stderr, "%s%d of %d faults checked: %d caught, %d survived%s", terminal ? "\r\033[K" : "",
          count - fates[FATE_UNCHECKED], count, fates[FATE_CAUGHT], fates[FATE_SURVIVED],
          terminal ? "" : "\n");
}

const Finding *check_mutants(const Gauntlet *gauntlet, const Faults *faults, bool shows_progress) {
  const size_t bytes = (size_t)(faults->count + 1) * sizeof(Finding);
  Finding *const findings =
      mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (findings == MAP_FAILED) fatal("cannot share memory with the workers: %s", strerror(errno));
  Worker *const workers = NEW_ARRAY(Worker, gauntlet->options.jobs);
  double logged_at = now_seconds();
  for (int started = 0, running = 0;
       running || (started < faults->count && !must_stop(gauntlet));) {
    EACH (i, gauntlet->options.jobs) {
      Worker *const worker = &workers[i];
      if (interrupted && worker->process) kill(worker->process, SIGTERM);
      if (reap(worker, findings)) {
        running--;
        if (shows_progress) show_progress(findings, faults->count, &logged_at);
      }
      if (worker->process || started == faults->count || must_stop(gauntlet)) continue;
      *worker =
          (Worker){start_worker(gauntlet, &faults->items[started], &findings[started]), started};
      started++;
      running++;
    }
    usleep(POLL_MICROSECONDS);
  }
  if (shows_progress && isatty(STDERR_FILENO)) fputs("\r\033[K", stderr);
  const Finding *const kept = arena_copy(findings, bytes);
  munmap(findings, bytes);
  return kept;
}
