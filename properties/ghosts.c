#include "properties/ghosts.h"

/* Once a release that follows the store has reached a home, it is published. At first all know. */
enum { PUBLISHED, DONE, UNDER_WAY, UPDATING, UNINFORMED, UNORDERED, PHASE_COUNT };

static Var *new_pointer(Model *model, const char *name) {
  return add_var(model, (Var){.name = name,
                              .domain = &bool_domain,
                              .dimensions = {model->caches},
                              .role = ROLE_GHOST,
                              .one_hot = true});
}

static bool is_at_home(const Var *var) {
  return var->storage == STORAGE_STATE && cache_dimension(var) < 0;
}

StoreGhosts *declare_store_ghosts(Model *model, int watched, bool mixed_use) {
  static const char *const phases[PHASE_COUNT] = {"published", "done",       "under way",
                                                  "updating",  "uninformed", "unordered"};
  StoreGhosts *const ghosts = NEW_WITH(StoreGhosts, .model = model, .watched = watched);
  ghosts->phase = add_var(model, (Var){.name = "latest store",
                                       .domain = names_domain("phase", PHASE_COUNT, phases),
                                       .role = ROLE_GHOST});
  ghosts->writer = new_pointer(model, "writer");
  if (mixed_use) ghosts->earlier_writer = new_pointer(model, "earlier writer");
  return ghosts;
}

const Stmt *point_to(Model *model, const Var *pointer, const Expr *cache) {
  const Bound *const each = new_bound(model, "cache", model->caches);
  return st_for(each, st_assign(VAR_AT(pointer, ex_bound(each)),
                                cache ? ex_equal(ex_bound(each), cache) : ex_bool(false)));
}

static const Stmt *set_phase(const StoreGhosts *ghosts, const Expr *test, int then, int otherwise) {
  const Expr *const phase = ex_var(ghosts->phase, NULL);
  return st_if(test, st_set(phase, then), st_set(phase, otherwise));
}

static const Stmt *note_earlier_writer(const StoreGhosts *ghosts, const Expr *matters) {
  if (!ghosts->earlier_writer) return st_empty();
  const Bound *const each = new_bound(ghosts->model, "cache", ghosts->model->caches);
  return st_for(each, st_assign(VAR_AT(ghosts->earlier_writer, ex_bound(each)),
                                ex_and(matters, VAR_AT(ghosts->writer, ex_bound(each)))));
}

const Stmt *note_store_begun(const StoreGhosts *ghosts, const Expr *cache, const Expr *informed,
                             bool updates) {
  if (!ghosts) return st_empty();
  return SEQUENCE(note_earlier_writer(ghosts, ex_not(informed)),
                  point_to(ghosts->model, ghosts->writer, cache),
                  set_phase(ghosts, informed, updates ? UPDATING : UNDER_WAY, UNINFORMED));
}

const Stmt *note_store_done(const StoreGhosts *ghosts, const Expr *informed) {
  if (!ghosts) return st_empty();
  return SEQUENCE(note_earlier_writer(ghosts, ex_bool(false)),
                  set_phase(ghosts, informed, DONE, UNORDERED));
}

static const Stmt *note_publication(const StoreGhosts *ghosts, const Tags *tags) {
  Model *const model = ghosts->model;
  const Expr *released = ex_bool(false);
  EACH_ITEM (const Var *, var, model->vars) {
    if (!var->holds_value || !is_at_home(var)) continue;
    const Bound *bounds[MAX_RANK];
    const Expr *const value = any_element(model, var, bounds);
    released = ex_or(released, ex_exists_all(var->rank, bounds, has_tag(tags, value, TAG_FOR_GPU)));
  }
  const Expr *const phase = ex_var(ghosts->phase, NULL);
  return st_when(ex_and(ex_is(phase, DONE), released), st_set(phase, PUBLISHED));
}

/* A timer of a cache's line, or of a message that carries a value. */
static bool is_lease(const Model *model, const Var *var) {
  if (!var->is_timer || var->storage != STORAGE_STATE || is_at_home(var) || var->rank < 2 ||
      var->dimensions[1] != model->addresses)
    return false;
  bool has_value = false;
  EACH (i, model->vars.count)
    has_value |= model->vars.items[i]->holds_value && model->vars.items[i]->length == var->length;
  return has_value;
}

/* Whether a cache other than the writer has a lease of so many ticks on the watched address. */
static const Expr *is_leased(const StoreGhosts *ghosts, int ticks) {
  Model *const model = ghosts->model;
  const Bound *const cache = new_bound(model, "cache", model->caches);
  const Expr *leased = ex_bool(false);
  EACH_ITEM (const Var *, var, model->vars) {
    if (!is_lease(model, var)) continue;
    const Bound *bounds[MAX_RANK];
    const Expr *timer = any_element(model, var, bounds);
    timer = ex_substitute(timer, bounds[0], ex_bound(cache));
    timer = ex_substitute(timer, bounds[1], ex_member(model->addresses, ghosts->watched));
    leased = ex_or(leased,
                   ex_exists_all(var->rank - 2, bounds + 2, ex_at_most(ex_number(ticks), timer)));
  }
  return ex_exists(cache, ex_and(ex_not(VAR_AT(ghosts->writer, ex_bound(cache))), leased));
}

/* The longest lease that another cache has when the store is done, and what is left of it. Later
   leases are on the new value. */
static void follow_leases(const StoreGhosts *ghosts) {
  Model *const model = ghosts->model;
  const Expr *longest = ex_number(0);
  for (int ticks = 1; !expr_is_constant(is_leased(ghosts, ticks), false); ticks++)
    longest = ex_choice(is_leased(ghosts, ticks), ex_number(ticks), longest);
  if (!longest->most) return;
  const Expr *const phase = ex_var(ghosts->phase, NULL);
  const Expr *const lease = ex_var(add_var(model, (Var){.name = "stale lease",
                                                        .domain = number_domain(longest->most + 1),
                                                        .role = ROLE_GHOST}),
                                   NULL);
  const Expr *const was_done = ex_var(
      add_var(model,
              (Var){.name = "was done", .domain = &bool_domain, .storage = STORAGE_TEMPORARY}),
      NULL);
  const Expr *const is_done = ex_or(ex_is(phase, DONE), ex_is(phase, PUBLISHED));
  const Stmt *const follow =
      st_if(is_done, st_when(ex_not(was_done), st_assign(lease, longest)), st_set(lease, 0));
  const Stmt *const tick = st_when(ex_is_not(lease, 0), st_decrement(lease));
  EACH_REF (Rule *, rule, model->rules) {
    if (rule->kind == RULE_TICK)
      rule->body = SEQUENCE(tick, rule->body);
    else if (stmt_writes(rule->body, ghosts->phase))
      rule->body = SEQUENCE(st_assign(was_done, is_done), rule->body, follow);
  }
}

void finish_store_ghosts(const StoreGhosts *ghosts, const Tags *tags) {
  if (!ghosts) return;
  follow_leases(ghosts);
  const Stmt *const publication = note_publication(ghosts, tags);
  EACH_REF (Rule *, rule, ghosts->model->rules)
    if (!rule->cache && !rule->voluntary && rule->kind != RULE_TICK)
      rule->body = SEQUENCE(rule->body, publication);
}
