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

StoreGhosts *declare_store_ghosts(Model *model, bool mixed_use) {
  static const char *const phases[PHASE_COUNT] = {"published", "done",       "under way",
                                                  "updating",  "uninformed", "unordered"};
  StoreGhosts *const ghosts = NEW_WITH(StoreGhosts, .model = model);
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

static bool is_at_home(const Var *var) {
  return var->storage == STORAGE_STATE && cache_dimension(var) < 0;
}

void note_publication(const StoreGhosts *ghosts, const Tags *tags) {
  if (!ghosts) return;
  Model *const model = ghosts->model;
  const Expr *released = ex_bool(false);
  EACH (i, model->vars.count) {
    const Var *const var = model->vars.items[i];
    if (!var->holds_value || !is_at_home(var)) continue;
    const Bound *bounds[MAX_RANK];
    const Expr *const value = any_element(model, var, bounds);
    released = ex_or(released, ex_exists_all(var->rank, bounds, has_tag(tags, value, TAG_FOR_GPU)));
  }
  const Expr *const phase = ex_var(ghosts->phase, NULL);
  const Stmt *const note = st_when(ex_and(ex_is(phase, DONE), released), st_set(phase, PUBLISHED));
  EACH (i, model->rules.count) {
    Rule *const rule = &model->rules.items[i];
    if (!rule->cache && rule->kind == RULE_DELIVER) rule->body = SEQUENCE(rule->body, note);
  }
}
