#include "engine/explicit/thread_pool.h"

#include "base/process.h"

#include <pthread.h>
#include <sched.h>
#include <stdlib.h>

/* Waking a sleeping thread costs more than most waits between two phases of a round. */
#define SPIN_SECONDS 300e-6

typedef struct {
  ThreadPool *pool;
  uint32_t index;
  pthread_t thread;
} Member;

struct ThreadPool {
  pthread_mutex_t lock;
  pthread_cond_t changed;
  _Atomic uint64_t started, finished; /* Tasks given out, and tasks done by members other than 0. */
  PoolTask *task;                     /* NULL ends the threads. */
  void *context;
  uint32_t size;
  Member members[];
};

static void await(ThreadPool *pool, const _Atomic uint64_t *counter, uint64_t value) {
  for (const double end = now_seconds() + SPIN_SECONDS; now_seconds() < end; sched_yield())
    if (*counter >= value) return;
  pthread_mutex_lock(&pool->lock);
  while (*counter < value) pthread_cond_wait(&pool->changed, &pool->lock);
  pthread_mutex_unlock(&pool->lock);
}

static void announce(ThreadPool *pool) {
  pthread_mutex_lock(&pool->lock);
  pthread_cond_broadcast(&pool->changed);
  pthread_mutex_unlock(&pool->lock);
}

static void *serve(void *argument) {
  const Member *member = argument;
  ThreadPool *pool = member->pool;
  for (uint64_t turn = 1;; turn++) {
    await(pool, &pool->started, turn);
    if (!pool->task) return NULL;
    pool->task(pool->context, member->index);
    if (++pool->finished == turn * (pool->size - 1)) announce(pool);
  }
}

ThreadPool *pool_start(uint32_t size) {
  ThreadPool *pool = heap_zeroed(1, sizeof(ThreadPool) + size * sizeof(Member));
  pool->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
  pool->changed = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
  for (pool->size = 1; pool->size < size; pool->size++) {
    Member *member = &pool->members[pool->size];
    *member = (Member){.pool = pool, .index = pool->size};
    if (pthread_create(&member->thread, NULL, serve, member) != 0) break;
  }
  return pool;
}

uint32_t pool_size(const ThreadPool *pool) { return pool->size; }

void pool_run(ThreadPool *pool, PoolTask *task, void *context) {
  pool->task = task;
  pool->context = context;
  const uint64_t turn = ++pool->started;
  announce(pool);
  task(context, 0);
  await(pool, &pool->finished, turn * (pool->size - 1));
}

void pool_end(ThreadPool *pool) {
  if (!pool) return;
  pool->task = NULL;
  pool->started++;
  announce(pool);
  for (uint32_t index = 1; index < pool->size; index++)
    pthread_join(pool->members[index].thread, NULL);
  free(pool);
}
