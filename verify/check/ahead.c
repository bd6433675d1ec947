#include "verify/check/ahead.h"

#include "base/process.h"
#include "verify/check/room.h"

#include <stdio.h>

typedef enum { TASK_OPEN, TASK_TAKEN, TASK_DONE, TASK_LEFT } TaskState;

/* No result here holds a pointer. */
typedef struct {
  _Atomic TaskState state;
  SearchResult search;
  char filled[400];
  ModelTests tests;
} Task;

/* In memory that the workers share. The litmus tests take longest, so they are started first. */
typedef struct Board {
  Task tests;
  Task stages[];
} Board;

static size_t board_bytes(const Ahead *ahead) {
  return sizeof(Board) + (size_t)ahead->stages->count * sizeof(Task);
}

static bool take(Task *task) {
  return atomic_compare_exchange_strong(&task->state, &(TaskState){TASK_OPEN}, TASK_TAKEN);
}

static void work_on_stage(const Stage *stage, const SearchSettings *settings, Task *task) {
  const ArenaMark mark = arena_mark();
  Diagnostics diagnostics = {0};
  const SearchResult result = search_stage(stage, settings, &diagnostics);
  task->search =
      (SearchResult){.outcome = result.outcome,
                     .met_state_limit = result.met_state_limit,
                     .property = result.property,
                     .capacity = result.capacity,
                     .figures = {.states = result.figures.states,
                                 .depth = result.figures.depth,
                                 .seconds = result.figures.seconds,
                                 .omission_probability = result.figures.omission_probability}};
  if (result.filled) snprintf(task->filled, sizeof task->filled, "%s", filled_channel(&result));
  const bool is_plain = result.outcome == SEARCH_COMPLETE || result.met_state_limit ||
                        (result.outcome == SEARCH_FOUND && result.property == FOUND_MARKED);
  task->state = is_plain && !stop_cause() ? TASK_DONE : TASK_LEFT;
  arena_release(mark);
}

static void work(void *context) {
  const Ahead *const ahead = context;
  Board *const board = ahead->board;
  SearchSettings alone = ahead->settings;
  alone.memory_limit /= (uint64_t)alone.jobs;
  alone.jobs = 1;
  alone.progress = NULL;
  if (ahead->job->protocol->memory_model && take(&board->tests)) {
    const ModelTests tests = run_model_tests(ahead->job, &alone);
    const bool is_plain = !tests.failure && !tests.left_out.count;
    if (is_plain) board->tests.tests = tests;
    board->tests.state = is_plain ? TASK_DONE : TASK_LEFT;
  }
  EACH (i, ahead->stages->count)
    if (take(&board->stages[i])) work_on_stage(&ahead->stages->items[i], &alone, &board->stages[i]);
}

static void add_workers(Ahead *ahead, int wanted) {
  while (ahead->workers.count < wanted && ahead->workers.count <= ahead->stages->count) {
    const pid_t worker = fork_worker(work, ahead, true);
    PUSH(ahead->workers, worker);
  }
}

void start_ahead(Ahead *ahead) {
  ahead->board = share_memory(board_bytes(ahead));
  add_workers(ahead, ahead->settings.jobs - 1);
}

void use_every_core(Ahead *ahead) {
  if (ahead->settings.jobs > 1) add_workers(ahead, ahead->settings.jobs);
}

/* Whether any is still running. */
static bool reap_workers(Ahead *ahead, bool now) {
  bool running = false;
  EACH (i, ahead->workers.count) {
    int status = 0;
    pid_t *const worker = &ahead->workers.items[i];
    if (*worker && reap_worker(*worker, now, &status)) *worker = 0;
    running |= *worker != 0;
  }
  return running;
}

static bool is_done_ahead(Ahead *ahead, const Task *task) {
  while (task->state < TASK_DONE && reap_workers(ahead, stop_cause() != NULL)) pause_briefly();
  return task->state == TASK_DONE;
}

SearchResult await_stage(Ahead *ahead, int position, const char **filled,
                         Diagnostics *diagnostics) {
  const Task *const task = &ahead->board->stages[position];
  if (is_done_ahead(ahead, task)) {
    *filled = *task->filled ? printable(format("%s", task->filled)) : NULL;
    return task->search;
  }
  const SearchResult result =
      search_stage(&ahead->stages->items[position], &ahead->settings, diagnostics);
  *filled = filled_channel(&result);
  return result;
}

ModelTests await_model_tests(Ahead *ahead) {
  const Task *const task = &ahead->board->tests;
  return is_done_ahead(ahead, task) ? task->tests : run_model_tests(ahead->job, &ahead->settings);
}

void end_ahead(Ahead *ahead) {
  reap_workers(ahead, true);
  unshare_memory(ahead->board, board_bytes(ahead));
}
