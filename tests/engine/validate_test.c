/* Each promise of a model, broken in turn in a small one. */
#include "gen/model/build.h"
#include "gen/model/validate.h"
#include "gen/reduce/reduce.h"
#include "tests/support/harness.h"

#include <stdio.h>

static const char *const names[] = {"a", "b"};

static Model *model;
static Rule *rule;
static Domain *threads;
static Var *owner, *busy, *count, *spare;
static const Bound *cache, *thread, *other;
static Check *check;

static Domain *identities(DomainKind kind) {
  return NEW_WITH(Domain, .kind = kind, .size = 2, .name = "member", .names = names,
                  .symmetric = true);
}

static void make_model(void) {
  threads = number_domain(2);
  model =
      NEW_WITH(Model, .caches = identities(DOMAIN_CACHE), .addresses = identities(DOMAIN_ADDRESS),
               .threads = threads, .initial = st_empty(), .deadlock = -1, .livelock = -1,
               .outstanding = ex_bool(false), .marked = ex_bool(false));
  check = add_check(model, add_property(model, "protocol"), (Place){0}, "too many");
  owner = add_var(model, (Var){.name = "owner",
                               .domain = &bool_domain,
                               .dimensions = {model->caches},
                               .one_hot = true});
  busy = add_var(
      model, (Var){.name = "busy", .domain = &bool_domain, .dimensions = {model->caches, threads}});
  count = add_var(
      model, (Var){.name = "count", .domain = number_domain(4), .dimensions = {number_domain(2)}});
  spare =
      add_var(model, (Var){.name = "spare", .domain = &bool_domain, .storage = STORAGE_TEMPORARY});
  cache = new_bound(model, "cache", model->caches);
  other = new_bound(model, "other", model->caches);
  thread = new_bound(model, "thread", threads);
  const Expr *const mine = VAR_AT(busy, ex_bound(cache), ex_bound(thread));
  add_rule(model,
           (Rule){.name = "step",
                  .parameters = {cache, thread},
                  .cache = cache,
                  .guard = ex_exists(other, ex_and(ex_differ(ex_bound(other), ex_bound(cache)),
                                                   VAR_AT(owner, ex_bound(other)))),
                  .body = SEQUENCE(
                      st_assign(VAR_AT(spare, NULL), mine), st_set(mine, true),
                      st_when(VAR_AT(spare, NULL), st_fail(check, OPERANDS(ex_bound(cache)))))});
  rule = model->rules.items;
}

static const Expr *count_at(int index) { return VAR_AT(count, ex_number(index)); }

static const Expr *raw(ExprKind kind, const Domain *domain, const Expr *left, const Expr *right) {
  return NEW_WITH(Expr, .kind = kind, .domain = domain, .operand_count = 2,
                  .operands = {left, right});
}

/* Each makes its nth change, and returns a part of the promise that this breaks; or NULL. */
#define BREAK(promise, ...)                                                                        \
  if (!nth--) return (__VA_ARGS__), promise

static const char *break_declaration(int nth) {
  BREAK("has members", count->domain = number_domain(0));
  BREAK("one boolean", spare->domain = NEW_WITH(Domain, .kind = DOMAIN_BOOL, .size = 2));
  BREAK("have names", model->addresses->names = NULL);
  BREAK("caches are the model's", owner->dimensions[0] = identities(DOMAIN_CACHE));
  BREAK("are symmetric", threads->symmetric = true);
  BREAK("are unbounded", model->addresses->unbounded = true);
  BREAK("id of its own", count->id = busy->id);
  BREAK("holds a cache", count->domain = model->caches);
  BREAK("threads follow", count->dimensions[0] = threads);
  BREAK("one-hot", count->one_hot = true);
  BREAK("one-hot", busy->is_set = true);
  BREAK("has a table", count->table = NEW_ARRAY(int32_t, 2));
  BREAK("first property", model->properties.items[0] = "other");
  BREAK("among the properties", model->livelock = 1);
  BREAK("order of their ids", add_rule(model, *rule), model->rules.items[1].id = 0);
  BREAK("bound has an id", model->bound_count = 1);
  BREAK("two bounds", rule->parameters[1] = NEW_WITH(Bound, .id = cache->id, .domain = threads));
  BREAK("parameters differ", rule->parameters[1] = cache);
  return NULL;
}

static const char *break_expression(int nth) {
  const Expr *const truth = VAR_AT(owner, ex_bound(cache));
  const Expr *const loose = ex_bound(new_bound(model, "loose", number_domain(2)));
  BREAK("condition is boolean", rule->guard = count_at(0));
  BREAK("never mix", rule->guard = ex_and(truth, count_at(0)));
  BREAK("never mix", rule->guard = raw(EXPR_EQUAL, &bool_domain, truth, count_at(0)));
  BREAK("never mix", rule->guard = ex_is(ex_choice(truth, count_at(0), truth), 1));
  BREAK("remainder",
        rule->body = st_assign(count_at(0), raw(EXPR_REMAINDER, NULL, count_at(0), count_at(1))));
  BREAK("within its domain", rule->body = st_set(count_at(0), 4));
  BREAK("within its scope", rule->guard = ex_is(loose, 1));
  BREAK("within its dimension", rule->guard = ex_is(count_at(2), 1));
  BREAK("constant or a bound",
        rule->guard = ex_is(VAR_AT(count, ex_choice(truth, ex_number(0), ex_number(1))), 1));
  BREAK("one of the model's", model->vars.count--);
  BREAK("bound variable of its domain", rule->guard = VAR_AT(owner, ex_member(model->caches, 0)));
  BREAK("bound variable of its domain", rule->guard = ex_is(ex_bound(cache), 1));
  BREAK("only an index", rule->body = st_assign(count_at(0), ex_bound(cache)));
  BREAK("thread is of its cache",
        rule->guard = ex_exists(other, VAR_AT(busy, ex_bound(other), ex_bound(thread))));
  BREAK("ghost", owner->role = ROLE_GHOST);
  BREAK("ghost", busy->role = ROLE_GHOST);
  BREAK("ghost", count->role = ROLE_GHOST,
        rule->body = st_when(ex_is(count_at(0), 1), st_set(truth, 1)));
  BREAK("writes a temporary", rule->guard = VAR_AT(spare, NULL));
  BREAK("writes a temporary", rule->body = st_assign(truth, VAR_AT(spare, NULL)));
  BREAK("what is observed", model->marked = truth);
  BREAK("what is observed", model->outstanding = truth);
  BREAK("what is observed", PUSH(model->facts, truth));
  BREAK("what is observed", PUSH(model->invariants, (Invariant){truth, other, check}));
  BREAK("what is observed", PUSH(model->waits, (Wait){.condition = count_at(0)}));
  return NULL;
}

static const char *break_statement(int nth) {
  const Expr *const truth = VAR_AT(owner, ex_bound(cache));
  BREAK("are written", rule->body = st_assign(ex_not(truth), truth));
  BREAK("fits its target", rule->body = st_assign(count_at(0), truth));
  BREAK("fits its target",
        rule->body = st_assign(count_at(0), ex_binary(EXPR_ADD, count_at(1), ex_number(4))));
  BREAK("during lowering", rule->body = NEW_WITH(Stmt, .kind = STMT_MAP_VALUES));
  BREAK("bound of its own", rule->body = st_for(cache, rule->body));
  BREAK("cannot fail", model->initial = st_fail(check, OPERANDS(NULL)));
  BREAK("check is one of", model->checks.count = 0);
  BREAK("property or a limit", check->property = PROPERTY_NO_STEP);
  BREAK("full channel", check->is_shared = true);
  BREAK("within its scope", rule->body = REMARK("{0}", ex_bound(other)));
  BREAK("step: a condition", PUSH(model->held_back, (Rule){.name = "step", .guard = count_at(0)}));
  return NULL;
}

START_TEST(finds_each_broken_promise) {
  const char *(*const breakers[])(int) = {break_declaration, break_expression, break_statement};
  for (int nth = 0;; nth++) {
    make_model();
    ck_assert_pstr_eq(model_fault(model), NULL);
    const char *const promise = breakers[_i](nth);
    if (!promise) return;
    ck_assert_msg(model_fault(model), "change %d goes unnoticed", nth);
    ASSERT_CONTAINS(model_fault(model), promise);
  }
}

START_TEST(a_pass_stops_at_a_broken_model) {
  make_model();
  rule->guard = count_at(0);
  ck_assert(freopen("/dev/null", "w", stderr));
  reduce(model, (Reductions){0});
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, finds_each_broken_promise, 0, 3);
  tcase_add_exit_test(tests, a_pass_stops_at_a_broken_model, EXIT_INTERNAL_ERROR);
}
