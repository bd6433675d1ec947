/* Uniformly random accesses seldom have a forbidden outcome, so a program has a plot.
   Its steps come in the order in which they would show a fault.

       A cycle, as diy makes them     A relay, which is race free      A link that must break
       P0: Store y   (to own it)      P1: Load x, y, z; Release f      P0: LoadLinked x
       P0: Store x; Store y           P0: Acquire f                    P1: Store x
       P1: Load y; Load x             P0: Store x, y, z; Release f     P2: LoadLinked x
                                      P1: Acquire f; Load x, y, z      P0: StoreConditional x

   Each write has a value of its own. No outcome is aimed at, since the model judges them all. */
#include "litmus/random/draw.h"

#include "litmus/run/program.h"

/* A thread has a state for each way in which its observed steps can go. */
enum { MOST_OBSERVED = 4, LONGEST_RELAY = 30, CHOOSY_TRIES = 24 };

/* How a thread keeps its accesses in order. */
typedef enum { BY_NOTHING, BY_FENCES, BY_SYNCHRONISING } Manner;

typedef struct {
  const Venue *venue;
  Dice *dice;
  Sketch sketch;
  const ReferenceModel *model;
  int places[MAX_LOCATIONS]; /* A plot's locations, shuffled among lines, banks and the like. */
  int locations, values;
  int observed[MOST_SKETCHED_THREADS];
  /* In a relay: each location's owner and value, and those that a thread has used since a fence. */
  int owners[MAX_LOCATIONS], latest[MAX_LOCATIONS];
  Mask used[MOST_SKETCHED_THREADS];
  SyncScope scope; /* One that holds all threads. */
} Drawing;

static const SketchCache *cache_of(const Drawing *draw, int thread) {
  return &draw->sketch.caches[draw->sketch.cache_of[thread]];
}

static bool offers(const Drawing *draw, int thread, Mask operations) {
  return cache_of(draw, thread)->kind->operations & operations;
}

static int any_thread(Drawing *draw) { return between(draw->dice, 0, draw->sketch.threads - 1); }

/* Often the narrowest that holds both threads, and else a wider one. */
static SyncScope scope_for(Drawing *draw, int thread, int other) {
  const SketchCache *const own = cache_of(draw, thread), *const others = cache_of(draw, other);
  const int needed = own == others ? SCOPE_CTA : own->gpu == others->gpu ? SCOPE_GPU : SCOPE_SYSTEM;
  const int widest = draw->venue->protocol->operations & SYSTEM_SCOPE ? SCOPE_SYSTEM : SCOPE_GPU;
  return (SyncScope)(needed < widest && one_in(draw->dice, 3)
                         ? between(draw->dice, needed + 1, widest)
                         : needed);
}

/* Caches of a kind are taken in order, so that programs of one venue have the same groups. P1 is
   `apart` from P0, and P2 `beside` it, where there is room. */
static void seat_threads(Drawing *draw, int wanted, bool apart, bool beside) {
  const SketchCache *const caches = draw->venue->caches.items;
  const int last = draw->venue->caches.count - 1;
  Sketch *const sketch = &draw->sketch;
  const Controller *const only =
      one_in(draw->dice, 3) ? NULL : caches[between(draw->dice, 0, last)].kind;
  int taken[MAX_CACHES] = {0};
  for (int tries = 0; sketch->threads < wanted && tries < 2 * CHOOSY_TRIES; tries++) {
    const bool is_choosy = tries < CHOOSY_TRIES;
    int cache = beside && is_choosy && sketch->threads == 2 ? sketch->cache_of[0]
                                                            : between(draw->dice, 0, last);
    while (cache && !taken[cache - 1] && caches[cache - 1].kind == caches[cache].kind) cache--;
    const bool is_unwanted =
        (only && caches[cache].kind != only && (is_choosy || sketch->threads > 1)) ||
        (apart && is_choosy && sketch->threads == 1 && taken[cache]);
    if (taken[cache] == caches[cache].threads || is_unwanted) continue;
    taken[cache]++;
    sketch->cache_of[sketch->threads++] = cache;
  }
}

static void choose_scope_and_model(Drawing *draw) {
  const Controller *kind = cache_of(draw, 0)->kind;
  draw->scope = SCOPE_CTA;
  for (int i = 1; i < draw->sketch.threads; i++) {
    const SyncScope scope = scope_for(draw, 0, i);
    if (scope > draw->scope) draw->scope = scope;
    if (cache_of(draw, i)->kind != kind) kind = NULL;
  }
  const bool has_own = draw->venue->judges_by_kind && kind && kind->memory_model;
  draw->model = has_own ? reference_model(kind->memory_model) : draw->venue->model;
}

/* The step stays in place until the next is added. */
static SketchStep *add(Drawing *draw, int thread, Action action, int location, SyncScope scope) {
  SketchStep step = {.thread = thread,
                     .action = action,
                     .location = draw->places[location % draw->locations],
                     .scope = scope,
                     .shares_row =
                         one_in(draw->dice, cache_of(draw, thread)->kind->lockstep ? 3 : 8)};
  if (action_writes(action)) step.written = draw->values++ % MOST_DRAWN_VALUES + 1;
  if (action_reads(action) || action == DO_STORE_CONDITIONAL)
    step.is_observed = draw->observed[thread]++ < MOST_OBSERVED;
  PUSH(draw->sketch.steps, step);
  return &draw->sketch.steps.items[draw->sketch.steps.count - 1];
}

static void unobserve(Drawing *draw, SketchStep *step) {
  draw->observed[step->thread] -= action_reads(step->action);
  step->is_observed = false;
}

static void add_fence(Drawing *draw, int thread, SyncScope scope) {
  if (offers(draw, thread, FENCES)) add(draw, thread, DO_FENCE, 0, scope);
  draw->used[thread] = 0;
}

/* A read or a write. With a scope, it is any operation that synchronises so. */
static SketchStep *add_access(Drawing *draw, int thread, bool writes, int location,
                              SyncScope scope) {
  const bool may_link = scope && offers(draw, thread, BIT(OP_STORE_CONDITIONAL)) &&
                        (scope == SCOPE_SYSTEM || !draw->model->race_free_only);
  if (may_link && one_in(draw->dice, 6)) {
    if (!writes) return add(draw, thread, DO_LOAD_LINKED, location, scope);
    SketchStep *const step = add(draw, thread, DO_STORE_CONDITIONAL, location, scope);
    step->otherwise = RETRIES;
    step->awaited = 1;
    return step;
  }
  const bool updates = scope && offers(draw, thread, RMWS) && one_in(draw->dice, 3);
  return add(draw, thread, updates ? DO_RMW : writes ? DO_STORE : DO_LOAD, location, scope);
}

/* Under a model that knows only race-free programs, fences serve just two threads. */
static Manner draw_manner(Drawing *draw) {
  const ReferenceModel *const model = draw->model;
  const Mask offered = draw->venue->protocol->operations;
  const bool is_strong = !model->race_free_only && model->reordering <= REORDER_STORE_ANY;
  if (is_strong && !one_in(draw->dice, 3)) return BY_NOTHING;
  const bool may_fence = offered & FENCES && (!model->race_free_only || draw->sketch.threads == 2);
  const bool has_releases = offered & WRITES & ~BIT(OP_STORE) & ~BIT(OP_STORE_CONDITIONAL);
  return may_fence && (!has_releases || one_in(draw->dice, 2)) ? BY_FENCES : BY_SYNCHRONISING;
}

/* An access that is no part of the plot: it warms or owns a line, fills a buffer, or reads a store
   back. It synchronises where it could otherwise race. */
static void add_padding(Drawing *draw, int thread, int location, Manner manner) {
  const bool must_not_race = draw->model->race_free_only;
  const bool synchronises = must_not_race ? manner != BY_FENCES : one_in(draw->dice, 5);
  const SyncScope scope = !synchronises   ? SCOPE_NONE
                          : must_not_race ? draw->scope
                                          : scope_for(draw, thread, any_thread(draw));
  SketchStep *const step = add_access(draw, thread, one_in(draw->dice, 2), location, scope);
  if (one_in(draw->dice, 2)) unobserve(draw, step);
  if (must_not_race && manner == BY_FENCES) add_fence(draw, thread, draw->scope);
}

/* Reading final memory may take a location for the join. */
static void observe_final(Drawing *draw, int location) {
  if (draw->locations < draw->venue->locations || !may_need_join(draw->venue->protocol) ||
      draw->locations == 1)
    draw->sketch.finals |= 1U << draw->places[location % draw->locations];
}

/* Each thread goes on from the location at which the one before ended, and of the two accesses
   there, one at least is a write. The last ends where the first began. */
static void draw_cycle(Drawing *draw) {
  Dice *const dice = draw->dice;
  const int threads = draw->sketch.threads;
  const Manner manner = draw_manner(draw);
  const SyncScope scope = manner == BY_SYNCHRONISING ? draw->scope : SCOPE_NONE;
  /* A copy of what the cycle's last access reads can go stale. */
  if (!draw->model->race_free_only && one_in(dice, 2))
    unobserve(draw, add(draw, threads - 1, DO_LOAD, 0, SCOPE_NONE));
  for (int i = one_in(dice, 3) ? 0 : between(dice, 0, 4); i; i--) {
    const int thread = one_in(dice, 3) ? 0 : any_thread(draw);
    add_padding(draw, thread, (thread + between(dice, 0, 1)) % threads, manner);
  }
  const bool opens_with_write = !one_in(dice, 8);
  bool writes = opens_with_write;
  int location = 0;
  EACH (thread, threads) {
    const bool is_last = thread == threads - 1;
    add_access(draw, thread, writes, location, !manner && one_in(dice, 6) ? draw->scope : scope);
    if (is_last || !one_in(dice, threads > 2 ? 3 : 8)) {
      for (int i = 0; i < 3 && one_in(dice, 3); i++)
        add_padding(draw, thread, location + between(dice, 0, 2), manner);
      if (manner == BY_FENCES || (!manner && one_in(dice, 4))) add_fence(draw, thread, draw->scope);
      location = is_last ? 0 : location + 1;
      writes = is_last ? !opens_with_write || one_in(dice, 5) : !one_in(dice, 3);
      add_access(draw, thread, writes, location, !manner && one_in(dice, 4) ? draw->scope : scope);
      /* Else the write might stay in its cache. */
      if (manner == BY_FENCES && writes && one_in(dice, 2)) add_fence(draw, thread, draw->scope);
    }
    const bool next_writes = is_last ? opens_with_write : !writes || one_in(dice, 5);
    if (writes && next_writes) observe_final(draw, location);
    writes = next_writes;
  }
}

/* The thread goes on only if the step gives this value. */
static void expect(Drawing *draw, SketchStep *step, int value) {
  unobserve(draw, step);
  step->is_observed = true;
  step->otherwise = QUITS;
  step->awaited = value;
}

/* A thread reads or writes some of what it owns, in one of several orders. */
static void use_data(Drawing *draw, int thread, int data, int tries, Manner manner) {
  Dice *const dice = draw->dice;
  const int first = between(dice, 0, data - 1), stride = one_in(dice, 2) ? 1 : data - 1;
  const int writes_in_four = between(dice, 0, 4), skips = one_in(dice, 2);
  EACH (i, tries) {
    const int location = i < data ? (first + i * stride) % data : between(dice, 0, data - 1);
    const bool would_race =
        draw->model->race_free_only && manner == BY_FENCES && HAS(draw->used[thread], location);
    if (draw->owners[location] != thread || would_race || (skips && one_in(dice, 2))) continue;
    const bool writes = between(dice, 1, 4) <= (i < data ? writes_in_four : 2);
    SketchStep *const step = add(draw, thread, writes ? DO_STORE : DO_LOAD, location, SCOPE_NONE);
    draw->used[thread] |= BIT(location);
    if (writes)
      draw->latest[location] = step->written;
    else
      expect(draw, step, draw->latest[location]);
  }
}

/* One thread tells another that data is now its own. */
static void hand_over(Drawing *draw, int from, int to, int flag, Manner manner) {
  const bool is_mixed = !draw->model->race_free_only || one_in(draw->dice, 8);
  const SyncScope scope = is_mixed ? scope_for(draw, from, to) : draw->scope;
  const SyncScope access = manner == BY_SYNCHRONISING ? scope : SCOPE_NONE;
  if (manner == BY_FENCES) add_fence(draw, from, scope);
  SketchStep *const signal = add_access(draw, from, true, flag, access);
  const int awaited = signal->written;
  unobserve(draw, signal);
  signal->shares_row = false;
  if (manner == BY_FENCES) add_fence(draw, from, scope);
  SketchStep *const wait = add_access(draw, to, false, flag, access);
  expect(draw, wait, awaited);
  wait->shares_row = false;
  if (manner == BY_FENCES) add_fence(draw, to, scope);
}

/* Data goes from thread to thread, and each load of it has one right value. */
static void draw_relay(Drawing *draw) {
  Dice *const dice = draw->dice;
  const int threads = draw->sketch.threads;
  const int flags = draw->locations > 3 && one_in(dice, 3) ? 2 : 1, room = draw->locations - flags;
  const int data = one_in(dice, 2) ? room : between(dice, 1, room);
  const int length = between(dice, LONGEST_RELAY / 2, LONGEST_RELAY);
  Manner manner = draw_manner(draw);
  int thread = 0;
  while (draw->sketch.steps.count < length) {
    const int next = (thread + between(dice, 1, threads - 1)) % threads;
    const int flag = data + between(dice, 0, flags - 1);
    if (!draw->model->race_free_only && one_in(dice, 3)) manner = draw_manner(draw);
    if (one_in(dice, 3))
      add_padding(draw, one_in(dice, 2) ? thread : any_thread(draw), flag, manner);
    use_data(draw, thread, data, data + between(dice, 0, 2), manner);
    use_data(draw, next, data, data, manner);
    hand_over(draw, thread, next, flag, manner);
    const bool keeps_some = !one_in(dice, 3);
    EACH (i, data)
      if (draw->owners[i] == thread && !(keeps_some && one_in(dice, 3))) draw->owners[i] = next;
    thread = next;
  }
  EACH (i, data)
    if (draw->owners[i] == thread)
      expect(draw, add(draw, thread, DO_LOAD, i, SCOPE_NONE), draw->latest[i]);
}

/* One thread loads or stores every location. It may store to the last again, and read it back. */
static void flood(Drawing *draw, int thread, int data, bool writes) {
  const bool repeats = writes && one_in(draw->dice, 3);
  const int first = one_in(draw->dice, 2) ? 0 : between(draw->dice, 0, data - 1);
  EACH (i, data + (repeats ? between(draw->dice, 2, 5) : 0)) {
    const int location = (first + (i < data ? i : data - 1)) % data;
    SketchStep *const step = add(draw, thread, writes ? DO_STORE : DO_LOAD, location, SCOPE_NONE);
    if (writes)
      draw->latest[location] = step->written;
    else
      expect(draw, step, draw->latest[location]);
  }
  const int last = (first + data - 1) % data;
  if (writes && one_in(draw->dice, 2))
    expect(draw, add(draw, thread, DO_LOAD, last, SCOPE_NONE), draw->latest[last]);
}

/* As many copies, dirty lines and buffered stores as there can be, at one handover. */
static void draw_flood(Drawing *draw) {
  const int data = draw->locations - 1;
  const Manner manner = draw_manner(draw);
  if (one_in(draw->dice, 2)) {
    flood(draw, 1, data, false);
    hand_over(draw, 1, 0, data, manner);
  }
  flood(draw, 0, data, true);
  hand_over(draw, 0, 1, data, manner);
  flood(draw, 1, data, false);
}

/* Several threads update one location. */
static void draw_updates(Drawing *draw) {
  Dice *const dice = draw->dice;
  for (int i = between(dice, 3, 6); i; i--) {
    const int thread = any_thread(draw), location = one_in(dice, 6);
    const SyncScope scope = draw->model->race_free_only ? draw->scope : scope_for(draw, thread, 0);
    if (offers(draw, thread, RMWS) && one_in(dice, 2))
      add(draw, thread, DO_RMW, location, scope);
    else
      add_padding(draw, thread, location, BY_SYNCHRONISING);
  }
  observe_final(draw, 0);
}

/* Mostly not P0. */
static int any_rival(Drawing *draw) {
  return one_in(draw->dice, 6) ? 0 : between(draw->dice, 1, draw->sketch.threads - 1);
}

static void add_reader(Drawing *draw, int thread) {
  const bool links = offers(draw, thread, BIT(OP_LOAD_LINKED)) && !one_in(draw->dice, 3);
  const bool is_plain = !links && !draw->model->race_free_only && one_in(draw->dice, 2);
  add(draw, thread, links ? DO_LOAD_LINKED : DO_LOAD, one_in(draw->dice, 8),
      is_plain ? SCOPE_NONE : SCOPE_SYSTEM);
}

/* P0's store-conditional has one reason to fail, since a second would cover up for the first. The
   reads around it move the line about, and bring it back. */
static void draw_link(Drawing *draw) {
  Dice *const dice = draw->dice;
  draw->scope = SCOPE_SYSTEM;
  if (one_in(dice, 2)) add_padding(draw, 0, between(dice, 0, 1), BY_SYNCHRONISING);
  add(draw, 0, DO_LOAD_LINKED, 0, SCOPE_SYSTEM);
  if (one_in(dice, 3)) add_reader(draw, any_rival(draw));
  const int rival = any_rival(draw);
  const bool strays = one_in(dice, 6);
  const SyncScope scope = draw->model->race_free_only ? draw->scope : scope_for(draw, rival, 0);
  if (strays)
    add_padding(draw, 0, 1, BY_SYNCHRONISING);
  else if (offers(draw, rival, RMWS) && one_in(dice, 3))
    add(draw, rival, DO_RMW, 0, scope);
  else
    add_access(draw, rival, true, 0,
               !draw->model->race_free_only && one_in(dice, 2) ? SCOPE_NONE : scope);
  if (one_in(dice, 3)) add_reader(draw, any_rival(draw));
  if (!one_in(dice, 4)) add_reader(draw, one_in(dice, 4) ? 0 : draw->sketch.threads - 1);
  add(draw, 0, DO_STORE_CONDITIONAL, strays, SCOPE_SYSTEM);
  if (one_in(dice, 3)) add(draw, any_thread(draw), DO_STORE_CONDITIONAL, 0, SCOPE_SYSTEM);
  observe_final(draw, 0);
}

/* A thread first does one thing to each of the last locations, which the plot then leaves alone. */
static void add_history(Drawing *draw, int count) {
  const int thread = any_thread(draw);
  const bool writes = !one_in(draw->dice, 3);
  const SyncScope scope = one_in(draw->dice, 2) ? draw->scope : SCOPE_NONE;
  EACH (i, count)
    unobserve(draw, add(draw, thread, writes ? DO_STORE : DO_LOAD, draw->locations - 1 - i, scope));
  draw->locations -= count;
}

/* A further thread on a cache races with one there: it does the same, but at a spare location. */
static void add_echo(Drawing *draw, int spare) {
  Sketch *const sketch = &draw->sketch;
  const int leader = any_thread(draw), echo = sketch->threads;
  int seated = 0;
  EACH (i, sketch->threads) seated += sketch->cache_of[i] == sketch->cache_of[leader];
  if (seated == cache_of(draw, leader)->threads) return;
  sketch->cache_of[sketch->threads++] = sketch->cache_of[leader];
  const Sketch plot = *sketch;
  const bool echoes_all = one_in(draw->dice, 3);
  sketch->steps.count = sketch->steps.capacity = 0;
  EACH (i, plot.steps.count) {
    SketchStep step = plot.steps.items[i];
    if (step.thread == leader && step.action != DO_STORE_CONDITIONAL &&
        (step.scope || echoes_all)) {
      PUSH(sketch->steps, (SketchStep){.thread = echo,
                                       .location = spare,
                                       .action = step.action,
                                       .scope = step.scope,
                                       .written = step.written});
      step.shares_row = true;
    }
    PUSH(sketch->steps, step);
  }
}

typedef enum { RELAY, FLOOD, CYCLE, UPDATES, LINK } Plot;

static Plot draw_plot(const Venue *venue, Dice *dice) {
  static const Plot plots[] = {RELAY, RELAY,   RELAY, FLOOD, CYCLE, CYCLE, CYCLE, CYCLE,
                               CYCLE, UPDATES, LINK,  LINK,  LINK,  LINK,  LINK};
  const Plot plot = plots[between(dice, 0, COUNT_OF(plots) - 1)];
  const Mask needed[] = {[UPDATES] = RMWS, [LINK] = BIT(OP_STORE_CONDITIONAL)};
  return !needed[plot] || venue->protocol->operations & needed[plot] ? plot
                                                                     : draw_plot(venue, dice);
}

Sketch draw_program(const Venue *venue, Dice *dice) {
  Drawing draw = {.venue = venue, .dice = dice, .sketch = {.caches = venue->caches.items}};
  Plot plot = draw_plot(venue, dice);
  const int threads = plot == LINK ? 3 : one_in(dice, 2) ? 2 : 3 + one_in(dice, 4);
  const bool apart = plot == LINK || one_in(dice, 2);
  seat_threads(&draw, threads, apart, plot == LINK || one_in(dice, 2));
  choose_scope_and_model(&draw);
  if (draw.sketch.threads == 1 || (plot <= FLOOD && venue->locations == 1)) plot = CYCLE;
  draw.locations = venue->locations - (plot > FLOOD && venue->locations > 2);
  draw.sketch.locations = (1U << draw.locations) - 1;
  EACH (i, draw.locations) {
    const int other = between(dice, 0, i);
    draw.places[i] = draw.places[other];
    draw.places[other] = i;
  }
  const bool has_echo = draw.locations > 2 && one_in(dice, 4);
  if (has_echo) draw.locations--;
  const int spare = draw.places[draw.locations - !has_echo], kept = plot == RELAY ? 3 : 2;
  if (draw.locations > kept && draw.sketch.threads == 2 && plot != FLOOD && one_in(dice, 3))
    add_history(&draw, draw.locations - kept);
  switch (plot) {
  case RELAY: draw_relay(&draw); break;
  case FLOOD: draw_flood(&draw); break;
  case CYCLE: draw_cycle(&draw); break;
  case UPDATES: draw_updates(&draw); break;
  case LINK: draw_link(&draw); break;
  }
  if (has_echo) add_echo(&draw, spare);
  return draw.sketch;
}
