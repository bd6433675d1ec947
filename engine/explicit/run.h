/* One search in progress: what the engine's files share, and its worker threads. */
#pragma once

#include "engine/explicit/runtime/transport.h"
#include "engine/explicit/store.h"
#include "engine/explicit/thread_pool.h"
#include "engine/explicit/visited.h"

/* Successors that wait to be looked up, in the order in which they were made. */
typedef struct {
  Region region;
  size_t count, capacity;
  uint64_t *states, *hashes;
  uint8_t *parts;
  /* Their keys, sorted by part, and whether each was new. */
  uint64_t *keys;
  uint8_t *fresh;
  uint32_t starts[PARTS + 1], added[PARTS];
  /* The states that needed no wait and were new, and how many more each part may take. */
  uint64_t *new_states;
  size_t new_count;
  uint32_t quotas[PARTS];
  Region filter; /* Recent keys, direct-mapped. */
  size_t filter_slots;
} Candidates;

/* The state that comes first by its lowest flag and then by its words. No state if `flags` is 0. */
typedef struct {
  uint32_t flags;
  uint64_t *state;
} Choice;

typedef struct {
  _Alignas(64) uint32_t index;
  Region buffers, scratch;
  Expansion expansion;
  uint64_t transitions;
  Choice choice;
  Candidates candidates;
  uint64_t *marked; /* This level's states with FLAG_MARKED. */
  size_t marked_count, marked_capacity;
  /* Its place in the pile that is being read. */
  Block *block;
  const uint64_t *unread;
  uint32_t unread_count, batches;
  uint64_t *block_buffer;
} Worker;

typedef struct {
  Pile states; /* This rank's share. */
  /* This rank's transitions and then its counters, over all earlier levels. */
  uint64_t *tallies;
} Level;

typedef struct Run Run;
struct Run {
  const ExploreRequest *request;
  const Explorer *explorer;
  Upgrade *upgrade; /* NULL once it is taken. */
  Effort effort;
  const Transport *transport; /* NULL for a single rank. */
  uint32_t words, rank, ranks;
  Halt halt;
  Budget budget;
  Store store;
  Visited visited;

  ThreadPool *pool;
  Region worker_region;
  Worker *workers;
  uint32_t jobs, ready, active; /* Workers that may run, that have buffers, and that run now. */

  Level *levels;
  uint32_t level_count, level_capacity;
  bool forgetful;             /* States are dropped once they have been expanded. */
  uint64_t last_level_states; /* Over all ranks, in the level before the queued one. */
  Choice found;

  /* Between ranks. */
  Region outbox, inbox;
  uint64_t *sent_words, *received_words;
  uint64_t bytes_sent;
  bool disconnected;

  SearchProgress progress; /* Over all ranks, as of the last round. */
  double started, next_progress;

  Pile *reading;
  bool consuming;
  bool adds_directly; /* In this round; see direct.h. */
  atomic_size_t next_block;
};

typedef void WorkerTask(Run *run, Worker *worker, void *context);

/* The run must be ended even if it fails to start. */
bool run_start(Run *run, const ExploreRequest *request);
void run_end(Run *run);
/* Raises a halt on a signal or at the deadline; worker 0 also reports progress. True to go on. */
bool run_poll(Run *run, const Worker *worker);

/* Chooses the active workers for a job on so many records: one, or all. */
void run_enlist(Run *run, uint64_t records);
void run_workers(Run *run, WorkerTask *task, void *context);

/* Starts to share out a pile among the workers, and enlists them. */
void run_read(Run *run, Pile *pile, bool consuming);
/* Up to `most` more records of that pile. 0 at its end or after a halt. */
uint32_t worker_take(Run *run, Worker *worker, uint32_t most, const uint64_t **records);
/* Takes a batch of states and expands it. */
uint32_t worker_expand(Run *run, Worker *worker, const uint64_t **states);
bool run_has_unread(const Run *run);

Level *run_add_level(Run *run);
/* This rank's transitions and counters so far. */
void run_tally(const Run *run, uint64_t *tallies);

void choice_offer(Choice *choice, uint32_t words, uint32_t flags, const uint64_t *state);
