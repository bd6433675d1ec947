/* Shares the obligations among workers. They are taken in order, and one that is refuted stops only
   the later ones, so the refutation does not depend on the number of workers. */
#include "verify/proof/views/view_checker.h"

#include "base/process.h"
#include "verify/proof/views/discharge.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>

enum { REFUTATION_BYTES = 2048 };

typedef struct {
  int position;
  char text[REFUTATION_BYTES];
} Refutation;

/* In shared memory. */
typedef struct {
  atomic_int next, confirmed;
  atomic_int first_refuted; /* The number of obligations if none is. */
  Refutation refutations[]; /* For each worker. */
} Board;

typedef struct {
  const ViewModel *views;
  const ViewSet *set;
  Obligations obligations;
  Board *board;
  int jobs, number, position;
} Worker;

static int must_stop(void *context) {
  const Worker *const worker = context;
  return worker->position >= worker->board->first_refuted || stop_cause();
}

static void post_refutation(const Worker *worker, const char *text) {
  Board *const board = worker->board;
  Refutation *const own = &board->refutations[worker->number];
  own->position = worker->position;
  snprintf(own->text, sizeof own->text, "%s", text);
  int first = board->first_refuted;
  while (own->position < first &&
         !atomic_compare_exchange_weak(&board->first_refuted, &first, own->position)) {
  }
}

static void work(void *context) {
  Worker *const worker = context;
  const Candidate candidate = {
      .views = worker->views, .set = worker->set, .must_stop = must_stop, .context = worker};
  share_memory_limit(worker->jobs);
  Domain *const caches = worker->views->model->caches;
  const Domain as_lowered = *caches;
  for (;;) {
    worker->position = worker->board->next++;
    if (must_stop(worker)) return;
    const ArenaMark mark = arena_mark();
    const char *refutation = NULL;
    const Answer answer =
        seek_counterexample(&candidate, &worker->obligations.items[worker->position], &refutation);
    if (answer == IMPOSSIBLE) worker->board->confirmed++;
    if (answer == POSSIBLE) post_refutation(worker, refutation);
    *caches = as_lowered;
    arena_release(mark);
  }
}

/* A worker that exits has said why. */
static void pass_on_failure(int status) {
  if (!status || stop_cause()) return;
  if (WIFEXITED(status)) exit(WEXITSTATUS(status));
  if (WTERMSIG(status) != SIGKILL)
    internal_error("a worker of the checker ended by signal %d", WTERMSIG(status));
  ask_to_stop("a worker of the checker was killed, perhaps for lack of memory");
}

static void work_in_forks(Worker *worker, int jobs) {
  pid_t *const children = NEW_ARRAY(pid_t, jobs);
  EACH (i, jobs) {
    worker->number = i;
    children[i] = fork_worker(work, worker, false);
  }
  int failure = 0;
  for (int running = jobs; running;) {
    pause_briefly();
    EACH (i, jobs) {
      int status = 0;
      if (!children[i] || !reap_worker(children[i], failure || stop_cause(), &status)) continue;
      if (!failure) failure = status;
      children[i] = 0;
      running--;
    }
  }
  pass_on_failure(failure);
}

CheckedViews check_view_set(const ViewModel *views, const ViewSet *set, int jobs) {
  const size_t bytes = sizeof(Board) + (size_t)jobs * sizeof(Refutation);
  Worker worker = {
      .views = views, .set = set, .obligations = list_obligations(views), .jobs = jobs};
  CheckedViews checked = {.obligations = worker.obligations.count};
  Board *const board = worker.board = share_memory(bytes);
  board->first_refuted = checked.obligations;
  if (jobs > 1)
    work_in_forks(&worker, jobs);
  else
    work(&worker);
  EACH (i, jobs)
    if (*board->refutations[i].text && board->refutations[i].position == board->first_refuted)
      checked.refutation = format("%s", printable(board->refutations[i].text));
  const int confirmed = board->confirmed;
  unshare_memory(board, bytes);
  stop_if_asked();
  if (!checked.refutation && confirmed != checked.obligations)
    internal_error("the solver left an obligation undecided");
  return checked;
}
