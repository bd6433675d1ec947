#include "engine/team.h"

#include "base/process.h"

#include <pthread.h>
#include <sched.h>
#include <stdlib.h>

/* Waking a sleeping thread costs more than most waits between two phases of a round. */
#define SPIN_SECONDS 300e-6

typedef struct {
  Team *team;
  uint32_t index;
  pthread_t thread;
} Member;

struct Team {
  pthread_mutex_t lock;
  pthread_cond_t changed;
  _Atomic uint64_t started, finished; /* Tasks given out, and tasks done by members other than 0. */
  TeamTask *task;                     /* NULL ends the threads. */
  void *context;
  uint32_t size;
  Member members[];
};

static void await(Team *team, const _Atomic uint64_t *counter, uint64_t value) {
  for (const double end = now_seconds() + SPIN_SECONDS; now_seconds() < end; sched_yield())
    if (*counter >= value) return;
  pthread_mutex_lock(&team->lock);
  while (*counter < value) pthread_cond_wait(&team->changed, &team->lock);
  pthread_mutex_unlock(&team->lock);
}

static void announce(Team *team) {
  pthread_mutex_lock(&team->lock);
  pthread_cond_broadcast(&team->changed);
  pthread_mutex_unlock(&team->lock);
}

static void *serve(void *argument) {
  const Member *member = argument;
  Team *team = member->team;
  for (uint64_t turn = 1;; turn++) {
    await(team, &team->started, turn);
    if (!team->task) return NULL;
    team->task(team->context, member->index);
    if (++team->finished == turn * (team->size - 1)) announce(team);
  }
}

Team *team_start(uint32_t size) {
  Team *team = heap_zeroed(1, sizeof(Team) + size * sizeof(Member));
  team->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
  team->changed = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
  for (team->size = 1; team->size < size; team->size++) {
    Member *member = &team->members[team->size];
    *member = (Member){.team = team, .index = team->size};
    if (pthread_create(&member->thread, NULL, serve, member) != 0) break;
  }
  return team;
}

uint32_t team_size(const Team *team) { return team->size; }

void team_run(Team *team, TeamTask *task, void *context) {
  team->task = task;
  team->context = context;
  const uint64_t turn = ++team->started;
  announce(team);
  task(context, 0);
  await(team, &team->finished, turn * (team->size - 1));
}

void team_end(Team *team) {
  if (!team) return;
  team->task = NULL;
  team->started++;
  announce(team);
  for (uint32_t index = 1; index < team->size; index++)
    pthread_join(team->members[index].thread, NULL);
  free(team);
}
