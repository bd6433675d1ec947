#include "engine/explicit/run.h"

#include "base/process.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_JOBS = PARTS, PARALLEL_RECORDS = 4096, BATCHES_PER_POLL = 16 };
/* A batch of states with so many words of successors each takes longer than a look at the clock. */
enum { SLOW_BATCH_WORDS = 1 << 12 };
/* Within these, a batch's successors and a round's candidates can be counted in 32 bits, and no
   buffer's bytes, times the jobs or the ranks, pass 64. */
enum { MOST_SUCCESSORS = 1 << 24, MOST_WORDS = 1 << 20 };
enum { GROWTH_POWER = 6 };
#define PROGRESS_SECONDS 0.2

static size_t whole_lines(size_t bytes) { return (bytes + 63) / 64 * 64; }

static size_t successor_bytes(const Explorer *explorer) {
  return whole_lines(((size_t)EXPAND_MAX_STATES * explorer->max_successors + EXPAND_SLACK) *
                     explorer->words * sizeof(uint64_t));
}

static bool equip_explorer(Run *run, Worker *worker) {
  if (!region_take_zeroed(&run->budget, &worker->scratch, run->explorer->scratch_bytes))
    return false;
  worker->expansion.scratch = worker->scratch.start;
  worker->expansion.program = run->explorer->program;
  return true;
}

static bool equip_worker(Run *run) {
  const Explorer *explorer = run->explorer;
  Worker *worker = &run->workers[run->ready];
  *worker = (Worker){.index = run->ready};
  const size_t zeroed = whole_lines((explorer->counters + run->words) * sizeof(uint64_t));
  const size_t successors = successor_bytes(explorer);
  if (!region_take_partly_zeroed(&run->budget, &worker->buffers,
                                 zeroed + successors + run->store.block_bytes, zeroed))
    return false;
  char *start = worker->buffers.start;
  worker->expansion.inputs = run->request->inputs;
  worker->expansion.counts = (uint64_t *)start;
  worker->choice.state = worker->expansion.counts + explorer->counters;
  worker->expansion.successors = (uint64_t *)(start + zeroed);
  worker->block_buffer = (uint64_t *)(start + zeroed + successors);
  run->ready++;
  return equip_explorer(run, worker);
}

/* Under a tight limit, memory is better spent on states than on the buffers of more threads. */
static uint32_t affordable_jobs(const Run *run) {
  const uint64_t each = 4 * successor_bytes(run->explorer) + MEBIBYTE / 2;
  const uint64_t wanted = run->request->jobs > MOST_JOBS ? MOST_JOBS
                          : run->request->jobs > 1       ? (uint64_t)run->request->jobs
                                                         : 1;
  const uint64_t jobs = budget_share(&run->budget, 4, wanted * each) / each;
  return jobs ? (uint32_t)jobs : 1;
}

static bool fits_the_engine(Run *run) {
  if (run->explorer->max_successors > MOST_SUCCESSORS)
    return halt_raise(&run->halt, SEARCH_INCOMPLETE,
                      "a state may have %u successors, and the limit is %d",
                      run->explorer->max_successors, MOST_SUCCESSORS);
  return run->words <= MOST_WORDS ||
         halt_raise(&run->halt, SEARCH_INCOMPLETE, "a state takes %u words, and the limit is %d",
                    run->words, MOST_WORDS);
}

bool run_start(Run *run, const ExploreRequest *request) {
  const Transport *transport = request->transport;
  if (transport && transport->ranks == 1) transport = NULL;
  *run = (Run){.request = request,
               .explorer = request->explorer,
               .upgrade = request->upgrade,
               .transport = transport,
               .words = request->explorer->words,
               .rank = transport ? transport->rank : 0,
               .ranks = transport ? transport->ranks : 1,
               .budget = {.halt = &run->halt,
                          .requested = request->memory_limit,
                          .sharers = transport ? transport->ranks_on_machine : 1},
               .visited.budget = &run->budget,
               .active = 1,
               .started = now_seconds()};
  keep_freed_memory();
  run->next_progress = run->started + PROGRESS_SECONDS;
  const bool fits = fits_the_engine(run);
  run->jobs = fits ? affordable_jobs(run) : 1;
  run->found.state = heap_zeroed(fits ? run->words : 1, sizeof(uint64_t));
  run->sent_words = heap_zeroed(2 * (size_t)run->ranks, sizeof(uint64_t));
  run->received_words = run->sent_words + run->ranks;
  store_start(&run->store, &run->budget, run->words);
  if (!fits || !region_take(&run->budget, &run->worker_region, run->jobs * sizeof(Worker)))
    return false;
  run->workers = run->worker_region.start;
  return equip_worker(run) && visited_start(&run->visited, &run->budget, request->exact, run->words,
                                            request->hash_seed, request->archived_from);
}

void run_end(Run *run) {
  pool_end(run->pool);
  for (uint32_t index = 0; index < run->ready; index++) {
    Worker *worker = &run->workers[index];
    region_free(&run->budget, &worker->buffers);
    region_free(&run->budget, &worker->scratch);
    free(worker->marked);
    region_free(&run->budget, &worker->candidates.region);
    region_free(&run->budget, &worker->candidates.filter);
  }
  for (uint32_t depth = 0; depth < run->level_count; depth++) {
    pile_clear(&run->store, &run->levels[depth].states);
    free(run->levels[depth].tallies);
  }
  store_end(&run->store);
  visited_end(&run->visited);
  region_free(&run->budget, &run->worker_region);
  region_free(&run->budget, &run->outbox);
  region_free(&run->budget, &run->inbox);
  free(run->levels);
  free(run->found.state);
  free(run->sent_words);
}

bool run_poll(Run *run, const Worker *worker) {
  const ExploreRequest *request = run->request;
  const double now = now_seconds();
  const char *const stop = interrupted ? "the search was interrupted" : stop_cause();
  if (stop) halt_raise(&run->halt, SEARCH_INCOMPLETE, "%s", stop);
  if (worker->index == 0 && request->progress && now >= run->next_progress) {
    run->next_progress = now + PROGRESS_SECONDS;
    run->progress.seconds = now - run->started;
    run->progress.bytes = run->budget.used;
    request->progress(request->context, &run->progress);
  }
  return !halted(&run->halt);
}

void run_enlist(Run *run, uint64_t records) {
  run->active = 1;
  if (run->jobs == 1 || records < PARALLEL_RECORDS) return;
  if (!run->pool) {
    run->pool = pool_start(run->jobs);
    run->jobs = pool_size(run->pool);
  }
  while (run->ready < run->jobs)
    if (!equip_worker(run)) return;
  run->active = run->jobs;
}

typedef struct {
  Run *run;
  WorkerTask *task;
  void *context;
} Job;

static void run_member(void *context, uint32_t member) {
  const Job *job = context;
  job->task(job->run, &job->run->workers[member], job->context);
}

/* Levels tend to grow ever more slowly, and then to shrink. So the faster they grow, the more is
   to come. A check for livelock expands every state once more. */
static double times_ahead(const Run *run) {
  const SearchProgress *const progress = &run->progress;
  const double states = (double)progress->states + 1, expanded = states - (double)progress->queued;
  const double growth = (double)progress->queued / ((double)run->last_level_states + 1);
  double whole = states * (1 + pow(fmin(growth, 2), GROWTH_POWER));
  const double limit = (double)run->request->state_limit;
  if (limit > 0 && whole > limit)
    whole = limit;
  else if (run->request->livelock_flag)
    whole *= 2;
  return whole / expanded - 1;
}

/* If there is no memory for the change, the search is halted, and its workers expand no more. */
static void try_upgrade(Run *run, double seconds) {
  run->effort.seconds = seconds;
  run->effort.search_seconds += seconds;
  run->effort.times_ahead = times_ahead(run);
  const Explorer *const faster = run->upgrade->offer(run->upgrade, &run->effort);
  if (!faster) return;
  run->explorer = faster;
  run->upgrade = NULL;
  for (uint32_t index = 0; index < run->ready; index++) equip_explorer(run, &run->workers[index]);
}

void run_workers(Run *run, WorkerTask *task, void *context) {
  const double start = run->upgrade ? now_seconds() : 0;
  if (run->active == 1)
    task(run, run->workers, context);
  else
    pool_run(run->pool, run_member, &(Job){.run = run, .task = task, .context = context});
  if (run->upgrade) try_upgrade(run, (now_seconds() - start) * run->active);
}

void run_read(Run *run, Pile *pile, bool consuming) {
  run->reading = pile;
  run->consuming = consuming;
  run->next_block = 0;
  run_enlist(run, pile->records);
  for (uint32_t index = 0; index < run->ready; index++) {
    run->workers[index].block = NULL;
    run->workers[index].unread_count = 0;
  }
}

uint32_t worker_take(Run *run, Worker *worker, uint32_t most, const uint64_t **records) {
  Pile *pile = run->reading;
  const bool is_slow = (uint64_t)run->explorer->max_successors * run->words > SLOW_BATCH_WORDS;
  if (worker->batches++ % BATCHES_PER_POLL == 0 || is_slow) run_poll(run, worker);
  if (halted(&run->halt)) return 0;
  if (!worker->unread_count) {
    if (worker->block && run->consuming) block_drop(&run->store, pile, worker->block);
    const size_t next = run->next_block++;
    worker->block = next < pile->count ? &pile->blocks[next] : NULL;
    if (!worker->block) return 0;
    worker->unread = block_read(&run->store, pile, worker->block, worker->block_buffer);
    if (!worker->unread) return 0;
    worker->unread_count = worker->block->records;
  }
  const uint32_t count = worker->unread_count < most ? worker->unread_count : most;
  *records = worker->unread;
  worker->unread += (size_t)count * pile->record_words;
  worker->unread_count -= count;
  return count;
}

uint32_t worker_expand(Run *run, Worker *worker, const uint64_t **states) {
  const uint32_t count = worker_take(run, worker, EXPAND_MAX_STATES, states);
  if (count) run->explorer->expand(*states, count, &worker->expansion);
  return count;
}

bool run_has_unread(const Run *run) {
  for (uint32_t index = 0; index < run->ready; index++)
    if (run->workers[index].unread_count) return true;
  return run->next_block < run->reading->count;
}

Level *run_add_level(Run *run) {
  if (run->level_count == run->level_capacity) {
    run->level_capacity = 2 * run->level_capacity + 64;
    run->levels = heap_resize(run->levels, run->level_capacity, sizeof(Level));
  }
  const size_t tallies = 1 + (size_t)run->explorer->counters;
  budget_count(&run->budget, (int64_t)(sizeof(Level) + tallies * sizeof(uint64_t)));
  Level *level = &run->levels[run->level_count++];
  *level =
      (Level){.states.record_words = run->words, .tallies = heap_zeroed(tallies, sizeof(uint64_t))};
  return level;
}

void run_tally(const Run *run, uint64_t *tallies) {
  memset(tallies, 0, (1 + (size_t)run->explorer->counters) * sizeof *tallies);
  for (uint32_t index = 0; index < run->ready; index++) {
    const Worker *worker = &run->workers[index];
    tallies[0] += worker->transitions;
    for (uint32_t counter = 0; counter < run->explorer->counters; counter++)
      tallies[1 + counter] += worker->expansion.counts[counter];
  }
}

void choice_offer(Choice *choice, uint32_t words, uint32_t flags, const uint64_t *state) {
  if (!flags) return;
  if (choice->flags) {
    const int order = __builtin_ctz(flags) - __builtin_ctz(choice->flags);
    if (order > 0 || (order == 0 && state_compare(words, state, choice->state) >= 0)) return;
  }
  choice->flags = flags;
  state_copy(words, choice->state, state);
}
