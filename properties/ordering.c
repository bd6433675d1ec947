/* The monitor for release consistency, for race-free programs of any length.

   One address is watched. A thread is informed if the latest store to it happens before the thread;
   only an informed thread may store, and its reads must return that store. A value stands for the
   marks of properties/tags.h, which say all that will ever be asked about it:

       T0: Store A      line A = new          T0 alone is informed, and all other marks go
       T0: Release B    line B = released     since T0 is informed
       T1: Acquire B    reads released        T1 is now informed
       T1: Load A       must read new         "released" is no value of A, and fails as "old" does

   Every write overwrites its location, whatever the address, and a protocol can only copy values.
   So a run in which each store has a value of its own maps to a run of this model, step for step.

   With mixed use the watched address is a flag too. Once its latest store is a release, any thread
   may update it, as one that takes a lock does. If that reads the release, the thread is the new
   writer. If not, the two are in no known order, and no thread is informed from then on; all that
   is asked then is that a synchronising read returns some value of that address.
   docs/properties.md says which programs each search has. */
#include "properties/free_client.h"
#include "properties/ghosts.h"
#include "properties/tags.h"

/* With one thread a cache and no mixed use, only those up to RMW occur. */
typedef enum {
  NO_EFFECT,
  LOAD,
  STORE,
  ACQUIRE,
  RELEASE,
  RMW,
  ACQUIRE_CTA,
  RELEASE_CTA,
  RMW_CTA,
  EFFECT_COUNT
} Effect;

#define EFFECT(effect) (1U << (effect))
enum {
  AT_GPU_SCOPE = EFFECT(ACQUIRE) | EFFECT(RELEASE) | EFFECT(RMW),
  UPDATES = EFFECT(RMW) | EFFECT(RMW_CTA),
  ACQUIRES = UPDATES | EFFECT(ACQUIRE) | EFFECT(ACQUIRE_CTA),
  RELEASES = UPDATES | EFFECT(RELEASE) | EFFECT(RELEASE_CTA),
  READERS = ACQUIRES | EFFECT(LOAD),
  WRITERS = RELEASES | EFFECT(STORE),
};

/* The first access to an address that is not watched settles its use. */
enum { UNUSED, AS_DATA, AS_FLAG, USE_COUNT };

/* With several words in a line, a run first settles which words are flags; the rest are data. */
enum { UNSETTLED, IN_OTHER_LINES, BESIDE_WATCHED, LAYOUT_COUNT };

typedef struct {
  Tags tags;
  Var *informed;
  Var *releaser; /* The cache in which TAG_FOR_CTA counts. */
  /* These may be NULL. */
  Var *use, *layout;
  Var *held;   /* The latest store is under way, or is no release of GPU scope. At first, false. */
  Var *active; /* The threads that have issued anything: see MOST_MIXING_THREADS. */
  const StoreGhosts *ghosts; /* For any number of caches. */
} Ordering;

/* The monitor has two scopes: the whole system, and a narrow one. That is the CTA, if caches have
   several threads. Otherwise, where system scope is wider than GPU scope, it is the GPU. */
static bool has_three_scopes(const FreeClient *free) {
  return free->description->operations & SYSTEM_SCOPE && free->description->groups > 1;
}

static bool has_two_scopes(const FreeClient *free) {
  return free->description->most_threads > 1 || has_three_scopes(free);
}

static bool narrow_scope_is_gpu(const FreeClient *free) {
  return has_two_scopes(free) && free->system->threads->size == 1;
}

/* The operation that stands for this one, among those of the two scopes. */
static Operation as_monitored(const FreeClient *free, Operation operation) {
  const bool layered = has_three_scopes(free);
  switch (operation) {
  case OP_ACQUIRE_SYS: return OP_ACQUIRE;
  case OP_RELEASE_SYS: return OP_RELEASE;
  case OP_RMW_SYS: return OP_RMW;
  case OP_ACQUIRE: return layered ? OP_ACQUIRE_CTA : operation;
  case OP_RELEASE: return layered ? OP_RELEASE_CTA : operation;
  case OP_RMW: return layered ? OP_RMW_CTA : operation;
  case OP_ACQUIRE_CTA: return narrow_scope_is_gpu(free) ? OP_LOAD : operation;
  case OP_RELEASE_CTA: return narrow_scope_is_gpu(free) ? OP_STORE : operation;
  default: return operation;
  }
}

static const Ordering *state_of(const FreeClient *free) { return free->monitor_state; }

static void configure(FreeClient *free) {
  const bool mixed = free->plan.mixed_use;
  const unsigned used = TAG_LATEST | TAG_FOR_GPU | (mixed ? TAG_EARLIER | TAG_REPLACED : 0) |
                        (has_two_scopes(free) ? TAG_FOR_CTA : 0);
  Ordering *const ordering = NEW_WITH(Ordering, .tags = make_tags(used, mixed));
  free->monitor_state = ordering;
  free->client.value_count = ordering->tags.count;
  free->client.value_names = ordering->tags.names;
}

static Var *monitor_var(const FreeClient *free, const char *name, const Domain *domain,
                        const Domain *dimension) {
  return add_var(
      free->system->model,
      (Var){.name = name, .domain = domain, .dimensions = {dimension}, .role = ROLE_CLIENT});
}

static void declare(FreeClient *free) {
  static const char *const effects[EFFECT_COUNT] = {"none",        "load",        "store",
                                                    "acquire",     "release",     "rmw",
                                                    "acquire CTA", "release CTA", "rmw CTA"};
  static const char *const uses[USE_COUNT] = {"unused", "data", "flag"};
  const System *const system = free->system;
  Model *const model = system->model;
  Ordering *const ordering = free->monitor_state;
  const bool mixed = free->plan.mixed_use;
  const int count = mixed || has_two_scopes(free) ? EFFECT_COUNT : RMW + 1;
  free->effect = add_thread_var(free->system, "effect", names_domain("effect", count, effects));
  ordering->informed = add_thread_var(free->system, "informed", &bool_domain);
  ordering->releaser = monitor_var(free, "releaser", &bool_domain, model->caches);
  ordering->releaser->one_hot = true;
  if (mixed || free->plan.marks_synchronised)
    ordering->held = monitor_var(free, "held", &bool_domain, NULL);
  if (model->caches->unbounded)
    ordering->ghosts = declare_store_ghosts(model, free->plan.watched, mixed);
  if (free->plan.any_use || model->locations->size <= (mixed ? 1 : 2)) return;
  if (system->word)
    ordering->layout = monitor_var(free, "layout", number_domain(LAYOUT_COUNT), NULL);
  else
    ordering->use =
        monitor_var(free, "use", names_domain("use", USE_COUNT, uses), model->addresses);
  if (mixed && !model->caches->unbounded && free->description->all_threads > MOST_MIXING_THREADS)
    ordering->active = add_thread_var(free->system, "active", &bool_domain);
}

/* Where no cache is shared, CTA scope joins no threads, and such an access is a plain one. */
static Effect effect_for(const FreeClient *free, Operation operation) {
  switch (operation) {
  case OP_ACQUIRE: return ACQUIRE;
  case OP_RELEASE: return RELEASE;
  case OP_RMW: return RMW;
  case OP_ACQUIRE_CTA: return has_two_scopes(free) ? ACQUIRE_CTA : LOAD;
  case OP_RELEASE_CTA: return has_two_scopes(free) ? RELEASE_CTA : STORE;
  case OP_RMW_CTA: return RMW_CTA;
  default: return HAS(READS, operation) ? LOAD : STORE;
  }
}

static const Expr *does(const FreeClient *free, Access access, unsigned effects) {
  bool members[EFFECT_COUNT];
  EACH (i, EFFECT_COUNT) members[i] = effects >> i & 1;
  return ex_among(effect_of(free, access), members);
}

static const Expr *is_informed(const FreeClient *free, Access access) {
  return VAR_AT(state_of(free)->informed, access.cache, access.thread);
}

static const Expr *watched_address(const FreeClient *free) {
  return ex_member(free->system->model->locations, free->plan.watched * free->system->size->words);
}

static Effect effect_on_watched(const FreeClient *free, Operation operation) {
  if (free->plan.mixed_use) return effect_for(free, operation);
  if (operation == OP_LOAD || operation == OP_ACQUIRE_CTA || operation == OP_LOAD_LINKED)
    return LOAD;
  return operation == OP_STORE || operation == OP_RELEASE_CTA ? STORE : NO_EFFECT;
}

static int use_by(const FreeClient *free, Operation operation) {
  const unsigned flags = has_two_scopes(free) ? ACQUIRES | RELEASES : AT_GPU_SCOPE;
  return EFFECT(effect_for(free, operation)) & flags ? AS_FLAG : AS_DATA;
}

static const Expr *fits_layout(const FreeClient *free, Access access, int use) {
  const Expr *const layout = ex_var(state_of(free)->layout, NULL);
  const Expr *const in_watched_line = ex_is(access.address, free->plan.watched);
  const Expr *const is_flag =
      ex_choice(ex_is(layout, BESIDE_WATCHED), ex_and(in_watched_line, ex_is(access.word, 1)),
                ex_and(ex_not(in_watched_line), ex_is(access.word, 0)));
  const Expr *const takes_part =
      free->plan.mixed_use ? ex_or(in_watched_line, ex_is(access.word, 0)) : ex_bool(true);
  return ex_and(takes_part, use == AS_FLAG ? is_flag : ex_not(is_flag));
}

static const Expr *may_use(const FreeClient *free, Access access, Operation operation) {
  const Var *const settled = state_of(free)->use;
  const int use = use_by(free, operation);
  if (state_of(free)->layout) return fits_layout(free, access, use);
  if (!settled) return ex_bool(use == AS_FLAG || free->plan.any_use);
  return ex_is_not(VAR_AT(settled, access.address), use == AS_FLAG ? AS_DATA : AS_FLAG);
}

/* The number of threads that will have issued something, once this one has. */
static const Expr *active_with(const FreeClient *free, Access access) {
  const System *const system = free->system;
  const Var *const active = state_of(free)->active;
  const Bound *const cache = new_bound(system->model, "other", system->model->caches);
  const Expr *count =
      ex_choice(VAR_AT(active, access.cache, access.thread), ex_number(0), ex_number(1));
  EACH (thread, system->threads->size)
    count =
        ex_binary(EXPR_ADD, count,
                  ex_quantify(EXPR_COUNT, cache,
                              VAR_AT(active, ex_bound(cache), ex_member(system->threads, thread))));
  return count;
}

static const Expr *may_join(const FreeClient *free, Access access) {
  const Ordering *const ordering = state_of(free);
  const Expr *const settled =
      ordering->layout ? ex_is_not(ex_var(ordering->layout, NULL), UNSETTLED) : ex_bool(true);
  if (!ordering->active) return settled;
  const Bound *const any = new_bound(free->system->model, "used", free->system->model->addresses);
  const Expr *const one_address =
      ordering->use ? ex_and(is_watched(free, access),
                             ex_forall(any, ex_is(VAR_AT(ordering->use, ex_bound(any)), UNUSED)))
                    : ex_bool(false);
  return ex_and(settled, ex_or(one_address, ex_at_most(active_with(free, access),
                                                       ex_number(MOST_MIXING_THREADS))));
}

static const Expr *may_issue(const FreeClient *free, Access access, Operation operation) {
  /* It would pass for one that the whole GPU can see. */
  if (operation == OP_RMW_CTA && narrow_scope_is_gpu(free)) return ex_bool(false);
  operation = as_monitored(free, operation);
  const Effect effect = effect_on_watched(free, operation);
  const Expr *race_free =
      EFFECT(effect) & WRITERS ? is_informed(free, access) : ex_bool(effect != NO_EFFECT);
  if (effect == RMW) race_free = ex_or(race_free, ex_not(ex_var(state_of(free)->held, NULL)));
  return ex_and(may_join(free, access),
                ex_choice(is_watched(free, access), race_free, may_use(free, access, operation)));
}

/* Sets the informed threads to this one, if it is so already. */
static const Stmt *forget_others(const FreeClient *free, Access access) {
  const Bound *bounds[MAX_RANK];
  const Var *const informed = state_of(free)->informed;
  const Expr *const any = any_element(free->system->model, informed, bounds);
  const Expr *const is_this = ex_and(ex_equal(ex_bound(bounds[0]), access.cache),
                                     ex_equal(ex_bound(bounds[1]), access.thread));
  return st_for_all(informed->rank, bounds, st_assign(any, ex_and(any, is_this)));
}

static const Stmt *set_releaser(const FreeClient *free, const Expr *cache) {
  return has_two_scopes(free) ? point_to(free->system->model, state_of(free)->releaser, cache)
                              : st_empty();
}

/* A store outdates everything when it is issued, since whatever overlaps it would race. */
static const Stmt *begin_store(const FreeClient *free, Access access, Effect effect) {
  const Ordering *const ordering = state_of(free);
  return SEQUENCE(VALUE_REMARK("from now on, every other copy of {0} is old",
                               location_of(free->system, access)),
                  outdate_tags(&ordering->tags, free->system,
                               EFFECT(effect) & UPDATES ? TAG_REPLACED : TAG_EARLIER),
                  forget_others(free, access), set_releaser(free, NULL),
                  note_store_begun(ordering->ghosts, access.cache, is_informed(free, access),
                                   EFFECT(effect) & UPDATES),
                  ordering->held ? st_set(ex_var(ordering->held, NULL), true) : st_empty());
}

static const Stmt *issue_watched(const FreeClient *free, Access access, Operation operation) {
  const Effect effect = effect_on_watched(free, operation);
  return SEQUENCE(st_set(effect_of(free, access), (int)effect),
                  EFFECT(effect) & WRITERS ? begin_store(free, access, effect) : st_empty());
}

static const Stmt *issue_elsewhere(const FreeClient *free, Access access, Operation operation) {
  const Var *const settled = state_of(free)->use;
  const int use = use_by(free, operation);
  const Effect plain = HAS(READS, operation) ? NO_EFFECT : STORE;
  return SEQUENCE(
      st_set(effect_of(free, access), (int)(use == AS_FLAG ? effect_for(free, operation) : plain)),
      settled ? st_set(VAR_AT(settled, access.address), use) : st_empty());
}

static const Stmt *issue(const FreeClient *free, Access access, Operation operation) {
  operation = as_monitored(free, operation);
  const Var *const active = state_of(free)->active;
  const Stmt *const watched = issue_watched(free, access, operation);
  const bool only_watched = expr_is_constant(may_use(free, access, operation), false);
  return SEQUENCE(active ? st_set(VAR_AT(active, access.cache, access.thread), true) : st_empty(),
                  only_watched ? watched
                               : st_if(is_watched(free, access), watched,
                                       issue_elsewhere(free, access, operation)));
}

static const Stmt *fails_if(const FreeClient *free, const Expr *condition, const char *text,
                            Access access) {
  return st_when(condition, violation(free, "ordering", text, access, watched_address(free)));
}

static const Stmt *check_read(const FreeClient *free, Access access, const Expr *location) {
  const Tags *const tags = &state_of(free)->tags;
  Stmts checks = {0};
  PUSH(checks,
       VALUE_REMARK("loads the {1} value of {0}", location_of(free->system, access), location));
  const Expr *const judged = free->plan.mixed_use
                                 ? ex_or(is_informed(free, access), does(free, access, ACQUIRES))
                                 : is_informed(free, access);
  const Expr *const foreign = free->plan.mixed_use
                                  ? ex_not(has_tag(tags, location, TAGS_OF_WATCHED))
                                  : has_tag(tags, location, TAGS_OF_RELEASE);
  PUSH(checks, fails_if(free, ex_and(judged, foreign),
                        "{0} reads a value from {1} that was never written there", access));
  const Expr *const is_expected =
      ex_choice(does(free, access, free->plan.mixed_use ? UPDATES : 0),
                has_tag(tags, location, TAG_REPLACED), has_tag(tags, location, TAG_LATEST));
  PUSH(
      checks,
      fails_if(free, ex_and(is_informed(free, access), ex_not(is_expected)),
               "{0} loads an old value of {1}, though a later store to {1} happens before the load",
               access));
  return st_block(&checks);
}

/* Whether the narrow scope of the last releaser has this thread. */
static const Expr *near_releaser(const FreeClient *free, Access access) {
  const Var *const releaser = state_of(free)->releaser;
  if (!narrow_scope_is_gpu(free)) return VAR_AT(releaser, access.cache);
  const Bound *const other = new_bound(free->system->model, "other", free->system->model->caches);
  return ex_exists(other, ex_and(VAR_AT(releaser, ex_bound(other)),
                                 in_same_group(free->system, ex_bound(other), access.cache)));
}

static const Stmt *acquire(const FreeClient *free, Access access, const Expr *location) {
  const Ordering *const ordering = state_of(free);
  const Expr *const from_anywhere =
      ex_and(does(free, access, AT_GPU_SCOPE), has_tag(&ordering->tags, location, TAG_FOR_GPU));
  const Expr *const from_sibling =
      ex_and(has_tag(&ordering->tags, location, TAG_FOR_CTA), near_releaser(free, access));
  return st_if(
      ex_or(from_anywhere, from_sibling),
      SEQUENCE(REMARK("acquires {0} and synchronises: the latest store to {1} now happens "
                      "before this thread",
                      location_of(free->system, access), watched_address(free)),
               st_set(is_informed(free, access), true)),
      REMARK("acquires {0}, and learns of no new store", location_of(free->system, access)));
}

/* By an informed thread. `own` is the mark that the value has apart from those of a release. */
static const Stmt *publish(const FreeClient *free, Access access, const Expr *location,
                           unsigned own) {
  const Ordering *const ordering = state_of(free);
  const Tags *const tags = &ordering->tags;
  const Stmt *const moves_here =
      has_two_scopes(free)
          ? SEQUENCE(drop_tag(tags, free->system, TAG_FOR_CTA), set_releaser(free, access.cache))
          : st_empty();
  return SEQUENCE(own ? set_releaser(free, access.cache)
                      : st_when(ex_not(near_releaser(free, access)), moves_here),
                  st_assign(location, ex_choice(does(free, access, AT_GPU_SCOPE),
                                                tagged(tags, free->system, own | TAGS_OF_RELEASE),
                                                tagged(tags, free->system, own | TAG_FOR_CTA))));
}

static const Stmt *write_watched(const FreeClient *free, Access access, const Expr *location) {
  const Ordering *const ordering = state_of(free);
  const Tags *const tags = &ordering->tags;
  const Stmt *const stores =
      SEQUENCE(VALUE_REMARK("stores a new value to {0}", location_of(free->system, access)),
               st_assign(location, tagged(tags, free->system, TAG_LATEST)));
  if (!free->plan.mixed_use) return stores;
  const Stmt *const releases = SEQUENCE(
      VALUE_REMARK("releases a new value of {0}", location_of(free->system, access)),
      publish(free, access, location, TAG_LATEST),
      st_when(does(free, access, AT_GPU_SCOPE), st_set(ex_var(ordering->held, NULL), false)));
  const Stmt *const unordered =
      SEQUENCE(REMARK("writes {0}, in no known order with its latest store",
                      location_of(free->system, access)),
               st_assign(location, tagged(tags, free->system, TAG_EARLIER)));
  return SEQUENCE(
      st_when(ex_and(does(free, access, UPDATES), has_tag(tags, location, TAG_REPLACED)),
              st_set(is_informed(free, access), true)),
      st_if(is_informed(free, access), st_if(does(free, access, RELEASES), releases, stores),
            unordered));
}

static const Stmt *write_elsewhere(const FreeClient *free, Access access, const Expr *location) {
  const Stmt *const unmarked = st_set(location, VALUE_OLD);
  const Stmt *const releases =
      st_if(is_informed(free, access),
            SEQUENCE(REMARK("releases {0}, after the latest store to {1}",
                            location_of(free->system, access), watched_address(free)),
                     publish(free, access, location, 0)),
            SEQUENCE(REMARK("releases {0}, unaware of the latest store",
                            location_of(free->system, access)),
                     unmarked));
  return st_if(does(free, access, RELEASES), releases,
               SEQUENCE(REMARK("stores to {0}", location_of(free->system, access)), unmarked));
}

static const Stmt *perform(const FreeClient *free, Access access, const Expr *location, bool hit) {
  (void)hit;
  const unsigned on_watched = free->plan.mixed_use ? ~0U : EFFECT(LOAD) | EFFECT(STORE);
  const Stmt *const watched = SEQUENCE(
      st_when(does(free, access, READERS & on_watched), check_read(free, access, location)),
      st_when(does(free, access, ACQUIRES & ~(unsigned)UPDATES & on_watched),
              acquire(free, access, location)),
      st_when(does(free, access, WRITERS & on_watched),
              SEQUENCE(write_watched(free, access, location),
                       note_store_done(state_of(free)->ghosts, is_informed(free, access)))));
  const Stmt *const strays =
      fails_if(free, has_tag(&state_of(free)->tags, location, TAGS_OF_WATCHED),
               "{0} reads a value from {1} that was written to {2}", access);
  const Stmt *const elsewhere = SEQUENCE(
      st_when(does(free, access, ACQUIRES), SEQUENCE(strays, acquire(free, access, location))),
      st_when(does(free, access, WRITERS), write_elsewhere(free, access, location)));
  return st_if(is_watched(free, access), watched, elsewhere);
}

/* Its issue has outdated the value that it leaves in place, so that can be followed no further. */
static const Stmt *refuse(const FreeClient *free, Access access) {
  return st_when(is_watched(free, access),
                 SEQUENCE(st_set(is_informed(free, access), false),
                          note_store_done(state_of(free)->ghosts, ex_bool(false))));
}

static const Expr *two_caches_informed(const FreeClient *free) {
  const System *const system = free->system;
  const Access any = {.cache = ex_bound(system->cache), .thread = ex_bound(system->thread)};
  const Expr *const caches =
      ex_quantify(EXPR_COUNT, system->cache, ex_exists(system->thread, is_informed(free, any)));
  return ex_less(ex_number(1), caches);
}

static void add_layout_rule(const FreeClient *free, int layout, const char *name) {
  const Expr *const chosen = ex_var(state_of(free)->layout, NULL);
  add_rule(free->system->model, (Rule){.kind = RULE_CLIENT,
                                       .voluntary = true,
                                       .name = name,
                                       .guard = ex_is(chosen, UNSETTLED),
                                       .body = st_set(chosen, layout)});
}

static void finish(const FreeClient *free) {
  Model *const model = free->system->model;
  const Bound *bounds[MAX_RANK];
  const Var *const informed = state_of(free)->informed;
  const Expr *const any = any_element(model, informed, bounds);
  model->initial = SEQUENCE(model->initial, st_for_all(informed->rank, bounds, st_set(any, true)));
  if (state_of(free)->layout) {
    add_layout_rule(free, IN_OTHER_LINES, "keeps its flags in other lines than its data");
    add_layout_rule(free, BESIDE_WATCHED, "keeps its flag in the line of its data");
  }
  finish_store_ghosts(state_of(free)->ghosts, &state_of(free)->tags);
  if (free->plan.marks_synchronised)
    model->marked = ex_and(ex_var(state_of(free)->held, NULL), two_caches_informed(free));
}

const Monitor ordering_monitor = {.configure = configure,
                                  .declare = declare,
                                  .may_issue = may_issue,
                                  .issue = issue,
                                  .perform = perform,
                                  .refuse = refuse,
                                  .finish = finish};
