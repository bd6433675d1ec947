#include "litmus/run/placement.h"

static const Controller *first_cache(const Protocol *protocol, bool lockstep) {
  EACH (i, protocol->controllers.count) {
    const Controller *const controller = protocol->controllers.items[i];
    if (controller->is_cache && controller->lockstep == lockstep) return controller;
  }
  return NULL;
}

static const Controller *kind_for(const Protocol *protocol, const LitmusThread *thread) {
  const Controller *const wanted = first_cache(protocol, thread->in_wave);
  return wanted ? wanted : first_cache(protocol, !thread->in_wave);
}

/* Threads with the same kind and group share a cache. */
static int group_of(const Controller *kind, const LitmusTest *test, int thread) {
  if (kind->lockstep) return test->threads[thread].wave;
  return has_fixed_threads(kind) ? thread : test->threads[thread].cta;
}

static Population populate(const Protocol *protocol, const Controller *kind, int first_number,
                           Placement *placement) {
  const LitmusTest *const test = placement->program->test;
  Population population = {0, 1};
  int cache_of_group[MAX_TEST_THREADS] = {0}, members[MAX_TEST_THREADS] = {0};
  EACH (i, test->thread_count) {
    if (kind_for(protocol, &test->threads[i]) != kind) continue;
    const int group = group_of(kind, test, i);
    if (!members[group]) cache_of_group[group] = first_number + population.count++;
    placement->caches[i] = cache_of_group[group];
    placement->threads[i] = members[group]++;
    if (members[group] > population.threads) population.threads = members[group];
  }
  return population;
}

/* Cells may read the parameter that counts caches or threads, so it follows the test. */
static void follow(Size *size, const Node *count, int value) {
  if (count && count->kind == NODE_NAME && count->symbol && count->symbol->parameter)
    size->parameters[count->symbol->parameter->index] = value;
}

static int rounded_up(int count, int least, int factor) {
  while (least < count) least *= factor;
  return least;
}

Placement *place_threads(const Protocol *protocol, const int *parameters, const Program *program,
                         const char **problem) {
  const LitmusTest *const test = program->test;
  Placement *const placement = NEW_WITH(Placement, .program = program);
  Size *const size = &placement->shape.size;
  *size = make_size(protocol, 1, 1, test->locations.count ? test->locations.count : 1, parameters);
  int caches = 0;
  *problem = NULL;
  EACH (i, protocol->controllers.count) {
    const Controller *const kind = protocol->controllers.items[i];
    if (!kind->is_cache) continue;
    const Population needed = populate(protocol, kind, caches, placement);
    if (has_fixed_threads(kind) && needed.threads > size->populations[i].threads)
      *problem = format("the test puts %d threads on one %s", needed.threads, kind->name);
    size->populations[i].count = needed.count;
    if (!has_fixed_threads(kind)) size->populations[i].threads = needed.threads;
    follow(size, kind->instances, needed.count);
    follow(size, kind->threads, needed.threads);
    caches += needed.count;
  }
  placement->shape.values = rounded_up(program->values.count, 4, 2);
  placement->shape.nodes = rounded_up(most_nodes(program), 64, 8);
  placement->shape.barriers =
      program->barriers.count ? rounded_up(program->barriers.count, 2, 2) : 0;
  if (!*problem) *problem = size_problem(protocol, size);
  return *problem ? NULL : placement;
}

const char *shape_key(const Protocol *protocol, const LitmusShape *shape) {
  Text key = {0};
  text_printf(&key, "%d %d %d %d %d", shape->values, shape->nodes, shape->barriers,
              shape->size.addresses, shape->size.capacity);
  EACH (i, protocol->controllers.count)
    text_printf(&key, " %dx%d", shape->size.populations[i].count,
                shape->size.populations[i].threads);
  return text_string(&key);
}
