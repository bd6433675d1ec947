#include "litmus/run/placement.h"

enum { OPEN = -1, COMMON_VALUES = 8, COMMON_NODES = 80, COMMON_BARRIERS = 2 };

typedef struct {
  const Protocol *protocol;
  const Seats *seats;
  const LitmusTest *test;
  const Program *program;
  const Controller *kinds[MAX_TEST_THREADS]; /* Of the threads that are placed so far. */
  const char *problem;
} Placing;

/* The number that the user gave for a count in INSTANCES, or else by a flag; or OPEN. */
static int given(const Seats *seats, const Node *count, int by_flag) {
  if (!count) return by_flag ? by_flag : OPEN;
  const Parameter *const parameter = named_parameter(count);
  const bool pinned = parameter && seats->pinned && seats->pinned[parameter->index];
  return pinned ? seats->parameters[parameter->index] : OPEN;
}

/* Threads with the same kind and group share a cache. */
static int group_of(const Controller *kind, const LitmusTest *test, int thread) {
  if (kind->lockstep) return test->threads[thread].wave;
  return has_fixed_threads(kind) ? thread : test->threads[thread].cta;
}

static bool has_room(const Placing *placing, const Controller *kind, int thread) {
  const int most = given(placing->seats, kind->instances, placing->seats->caches);
  uint32_t groups = 1U << group_of(kind, placing->test, thread);
  EACH (i, thread)
    if (placing->kinds[i] == kind) groups |= 1U << group_of(kind, placing->test, i);
  return most == OPEN || __builtin_popcount(groups) <= most;
}

static bool has_fellow_lanes(const LitmusTest *test, int thread) {
  EACH (i, test->thread_count)
    if (i != thread && test->threads[i].wave == test->threads[thread].wave) return true;
  return false;
}

/* A thread of a wavefront asks for a lockstep cache, and any other for a plain one. But caches that
   the user has counted out are there to be used, so a thread that names no wavefront fills those
   first. The higher, the better; 0 if it cannot go there. */
static int fitness(const Placing *placing, const Controller *kind, int thread) {
  const bool in_wave = placing->test->threads[thread].in_wave;
  if (!kind->is_cache || !has_room(placing, kind, thread)) return 0;
  const bool is_counted = given(placing->seats, kind->instances, 0) != OPEN;
  return 1 + (kind->lockstep == in_wave ? (in_wave ? 4 : 1) : 0) + (is_counted ? 2 : 0);
}

static bool has_lockstep(const Protocol *protocol) {
  EACH (i, protocol->controllers.count)
    if (protocol->controllers.items[i]->lockstep) return true;
  return false;
}

static const Controller *kind_for(Placing *placing, int thread) {
  const Protocol *const protocol = placing->protocol;
  const Controller *best = NULL;
  int most = 0;
  Mask lacking = 0;
  EACH (i, protocol->controllers.count) {
    const Controller *const kind = protocol->controllers.items[i];
    if (thread < placing->seats->kinds.count && kind != placing->seats->kinds.items[thread])
      continue;
    if (fitness(placing, kind, thread) <= most) continue;
    const Mask lacks = thread_operations(placing->program, thread) & ~kind->operations;
    if (lacks) {
      lacking = lacks;
      continue;
    }
    best = kind;
    most = fitness(placing, kind, thread);
  }
  if (!best) {
    placing->problem = lacking
                           ? format("P%d needs %s, which its cache does not offer", thread,
                                    event_names(protocol, lacking))
                           : format("the caches that were asked for leave no room for P%d", thread);
    return NULL;
  }
  if (!has_fellow_lanes(placing->test, thread) || !has_lockstep(protocol)) return best;
  const int first_lane = placing->test->threads[thread].wave;
  if (!best->lockstep || (first_lane < thread && placing->kinds[first_lane] != best))
    placing->problem =
        format("P%d cannot run in lockstep with its wavefront on a %s", thread, best->name);
  return best;
}

static Population populate(const Placing *placing, const Controller *kind, int first_number,
                           Placement *placement) {
  Population population = {.threads = 1};
  int cache_of_group[MAX_TEST_THREADS] = {0}, members[MAX_TEST_THREADS] = {0};
  EACH (i, placing->test->thread_count) {
    if (placing->kinds[i] != kind) continue;
    const int group = group_of(kind, placing->test, i);
    if (!members[group]) cache_of_group[group] = first_number + population.count++;
    placement->caches[i] = cache_of_group[group];
    placement->threads[i] = members[group]++;
    if (members[group] > population.threads) population.threads = members[group];
  }
  return population;
}

/* Cells may read the parameter that counts caches or threads, so it follows the test. */
static void follow(Size *size, const Node *count, int value) {
  if (named_parameter(count)) size->parameters[named_parameter(count)->index] = value;
}

/* Sets how many caches of a kind there are, and their threads. */
static void size_kind(Placing *placing, const Controller *kind, Population needed, Size *size) {
  const Seats *const seats = placing->seats;
  Population *const population = &size->populations[kind->index];
  const int count = given(seats, kind->instances, seats->caches);
  const int threads =
      has_fixed_threads(kind) ? population->threads : given(seats, kind->threads, seats->threads);
  if (threads != OPEN && needed.threads > threads)
    placing->problem = format("the test puts %d threads on one %s", needed.threads, kind->name);
  population->count = count == OPEN ? needed.count : count;
  population->threads = threads == OPEN ? needed.threads : threads;
  follow(size, kind->instances, population->count);
  follow(size, kind->threads, population->threads);
}

/* The test's GPUs are the protocol's groups of caches. */
static void group_caches(Placing *placing, Placement *placement) {
  const Protocol *const protocol = placing->protocol;
  const LitmusTest *const test = placing->test;
  Size *const size = &placement->shape.size;
  int numbers[MAX_TEST_THREADS] = {0}, gpus = 0;
  EACH (i, test->thread_count)
    numbers[i] = test->threads[i].gpu == i ? gpus++ : numbers[test->threads[i].gpu];
  bool has_groups = false;
  EACH (i, protocol->controllers.count) {
    const Controller *const home = protocol->controllers.items[i];
    if (home->division != BY_GROUP) continue;
    has_groups = true;
    if (given(placing->seats, home->copies, 0) == OPEN) follow(size, home->copies, gpus);
  }
  if (!has_groups || placing->problem || size_caches(protocol, size) > MAX_CACHES) return;
  if (gpus > size_groups(protocol, size)) placing->problem = format("the test has %d GPUs", gpus);
  int *const groups = NEW_ARRAY(int, MAX_CACHES);
  EACH (i, test->thread_count) groups[placement->caches[i]] = numbers[i];
  size->groups = groups;
}

static int rounded_up(int count, int least, int factor) {
  while (least < count) least *= factor;
  return least;
}

Placement *place_threads(const Protocol *protocol, const Seats *seats, const Program *program,
                         const char **problem) {
  const LitmusTest *const test = program->test;
  Placing placing = {.protocol = protocol, .seats = seats, .test = test, .program = program};
  Placement *const placement = NEW_WITH(Placement, .program = program);
  LitmusShape *const shape = &placement->shape;
  const int locations = test->locations.count ? test->locations.count : 1;
  const int words = seats->words ? seats->words : 1, lines = (locations + words - 1) / words;
  const int asked = seats->addresses ? seats->addresses : lines;
  /* The location of a join is no part of the test, so it comes on top of what was asked for. */
  shape->size =
      make_size(protocol, 1, 1, asked + (program->locations > asked * words), seats->parameters);
  shape->size.words = words;
  if (lines > asked) placing.problem = format("the test has %d locations", locations);
  EACH (i, test->thread_count) placing.kinds[i] = kind_for(&placing, i);
  int caches = 0;
  EACH (i, protocol->controllers.count) {
    const Controller *const kind = protocol->controllers.items[i];
    if (!kind->is_cache) continue;
    size_kind(&placing, kind, populate(&placing, kind, caches, placement), &shape->size);
    caches += shape->size.populations[i].count;
  }
  group_caches(&placing, placement);
  shape->values = rounded_up(program->values.count, 4, 2);
  shape->nodes = rounded_up(most_nodes(program), COMMON_NODES, 8);
  shape->barriers = program->barriers.count ? rounded_up(program->barriers.count, 2, 2) : 0;
  *problem = placing.problem ? placing.problem : size_problem(protocol, &shape->size);
  return *problem ? NULL : placement;
}

bool take_common_tables(LitmusShape *shape) {
  if (shape->values > COMMON_VALUES || shape->nodes > COMMON_NODES ||
      shape->barriers > COMMON_BARRIERS)
    return false;
  shape->values = COMMON_VALUES;
  shape->barriers = COMMON_BARRIERS;
  return true;
}

const char *shape_key(const Protocol *protocol, const LitmusShape *shape) {
  Text key = {0};
  text_printf(&key, "%d %d %d %d %d", shape->values, shape->nodes, shape->barriers,
              shape->size.addresses, shape->size.capacity);
  EACH (i, protocol->controllers.count)
    text_printf(&key, " %dx%d", shape->size.populations[i].count,
                shape->size.populations[i].threads);
  if (shape->size.groups)
    EACH (i, size_caches(protocol, &shape->size)) text_printf(&key, " g%d", shape->size.groups[i]);
  text_printf(&key, " %d %d", shape->size.words, shape->is_paced);
  return text_string(&key);
}

const Controller *kind_of_cache(const Protocol *protocol, const char *name) {
  EACH (i, protocol->controllers.count) {
    const Controller *const controller = protocol->controllers.items[i];
    if (controller->is_cache && equal(controller->name, name)) return controller;
  }
  return NULL;
}
