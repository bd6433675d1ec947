/* Dropping caches cannot make a false "some cache" true, and a true one stays so if a witness is
   kept.

       SOME(c, dirty[c])                    1 if true     0 if false
       SOME(c, owner[c] && dirty[c])        0             0           a pointer's cache is kept
       COUNT(c, sharer[c]) < 3              3             3           the count is exact, or still 3
       EVERY(c, SOME(d, d != c && ...))     refused       2           each witness needs its own

   Statements go the same way, one after another. Whatever is not listed here needs TOO_MANY. */
#include "gen/views/witnesses.h"

#include "base/stop.h"

typedef struct Scope {
  const Bound *bound;
  const struct Scope *outer;
} Scope;

/* What changes from round to round, inside a quantifier or loop over the caches. */
typedef struct {
  const Scope *bounds; /* NULL outside any. */
  const bool *written; /* By a variable's id, or NULL. */
} Rounds;

typedef enum { IS_FALSE, IS_TRUE, IS_UNKNOWN } Truth;

static const int64_t exactly = INT64_C(1) << 40;

static int capped(int64_t count) { return count < TOO_MANY ? (int)count : TOO_MANY; }

static Witnesses refused(Place place, const char *what) {
  return (Witnesses){.count = TOO_MANY, .dearest = {.what = what, .place = place}};
}

static Uncovered dearer(Witnesses left, Witnesses right) {
  const bool takes_left = capped(left.count + left.shared) >= capped(right.count + right.shared);
  return takes_left ? left.dearest : right.dearest;
}

Witnesses both_witnesses(Witnesses left, Witnesses right) {
  return (Witnesses){.count = capped(left.count + right.count),
                     .shared = capped(left.shared + right.shared),
                     .dearest = dearer(left, right)};
}

/* Different rounds may take different sides, so what they share adds up. */
Witnesses more_witnesses(Witnesses left, Witnesses right) {
  Witnesses more = both_witnesses(left, right);
  more.count = left.count > right.count ? left.count : right.count;
  return more;
}

static Witnesses either_way(Keeping keeping) {
  return more_witnesses(keeping.if_true, keeping.if_false);
}

static Witnesses repeated(Witnesses each, int rounds) {
  each.count = capped((int64_t)each.count * rounds);
  return each;
}

static bool is_cache(const Expr *expr) {
  return expr->domain && expr->domain->kind == DOMAIN_CACHE;
}

static bool over_caches(const Bound *bound) { return bound->domain->kind == DOMAIN_CACHE; }

static Truth negated(Truth truth) {
  return truth == IS_UNKNOWN ? truth : truth == IS_TRUE ? IS_FALSE : IS_TRUE;
}

/* The value of a condition where `cache` is one that is dropped. */
static Truth if_dropped(const Expr *expr, const Bound *cache) {
  const Expr *const *const parts = expr->operands;
  switch (expr->kind) {
  case EXPR_CONSTANT: return expr->value ? IS_TRUE : IS_FALSE;
  case EXPR_VAR:
    return var_is_pointer(expr->var) && parts[expr->operand_count - 1]->bound == cache ? IS_FALSE
                                                                                       : IS_UNKNOWN;
  case EXPR_NOT: return negated(if_dropped(parts[0], cache));
  case EXPR_AND:
  case EXPR_OR: {
    const Truth decisive = expr->kind == EXPR_OR ? IS_TRUE : IS_FALSE;
    const Truth left = if_dropped(parts[0], cache), right = if_dropped(parts[1], cache);
    return left == decisive || right == decisive ? decisive : left == right ? left : IS_UNKNOWN;
  }
  case EXPR_CHOICE: {
    const Truth then = if_dropped(parts[1], cache);
    return then == if_dropped(parts[2], cache) ? then : IS_UNKNOWN;
  }
  case EXPR_EQUAL:
  case EXPR_NOT_EQUAL: {
    Truth same = IS_UNKNOWN;
    if (is_cache(parts[0]) && (parts[0]->bound == cache) != (parts[1]->bound == cache)) {
      same = IS_FALSE;
    } else if (expr_is_bool(parts[0])) {
      const Truth left = if_dropped(parts[0], cache), right = if_dropped(parts[1], cache);
      if (left != IS_UNKNOWN && right != IS_UNKNOWN) same = left == right ? IS_TRUE : IS_FALSE;
    }
    return expr->kind == EXPR_EQUAL ? same : negated(same);
  }
  default: return IS_UNKNOWN;
  }
}

static Rounds within(Rounds rounds, const Bound *bound) {
  if (rounds.bounds || over_caches(bound))
    rounds.bounds = NEW_WITH(Scope, .bound = bound, .outer = rounds.bounds);
  return rounds;
}

static bool reads_written(const Expr *expr, const bool *written) {
  if (expr->kind == EXPR_VAR && written[expr->var->id]) return true;
  EACH (i, expr->operand_count)
    if (reads_written(expr->operands[i], written)) return true;
  return false;
}

/* In how many forms the rounds meet an expression, if that does not grow with the caches; or 0. */
static int forms_in(Rounds rounds, const Expr *expr) {
  if (!rounds.bounds || (rounds.written && reads_written(expr, rounds.written))) return 0;
  int forms = 1;
  for (const Scope *scope = rounds.bounds; scope; scope = scope->outer) {
    if (!expr_mentions(expr, scope->bound)) continue;
    if (over_caches(scope->bound)) return 0;
    forms = capped((int64_t)forms * scope->bound->domain->size);
  }
  return forms;
}

static Witnesses shared_by_rounds(Witnesses each, int forms) {
  return (Witnesses){.shared = repeated(each, forms).count, .dearest = each.dearest};
}

/* Outside the last loop or quantifier over caches, what its rounds share is an ordinary count. */
static Witnesses left_for(Rounds outer, Witnesses inner) {
  if (outer.bounds) return inner;
  return (Witnesses){.count = capped(inner.count + inner.shared), .dearest = inner.dearest};
}

/* Each kept cache would need `each`, and each of those its own. */
static Witnesses for_every_cache(Rounds outer, Witnesses each) {
  if (each.count && each.count < TOO_MANY)
    return refused(each.dearest.place, "it asks about the other caches anew for each cache");
  return left_for(outer, each);
}

static Keeping condition(Rounds rounds, const Expr *expr);
static Witnesses number(Rounds rounds, const Expr *expr, int64_t limit);

static Witnesses value(Rounds rounds, const Expr *expr, int64_t limit) {
  return expr_is_bool(expr) ? either_way(condition(rounds, expr)) : number(rounds, expr, limit);
}

static Witnesses count_of(Rounds rounds, const Expr *expr, int64_t limit) {
  const Bound *const bound = expr->bound;
  const Witnesses each = either_way(condition(within(rounds, bound), expr->operands[0]));
  if (!over_caches(bound)) return repeated(each, bound->domain->size);
  const Witnesses all = for_every_cache(rounds, each);
  if (if_dropped(expr->operands[0], bound) == IS_FALSE || limit <= 0) return all;
  if (limit >= TOO_MANY)
    return refused(bound->place,
                   "a count of caches is used for more than a comparison with a limit");
  return both_witnesses((Witnesses){.count = (int)limit, .dearest.place = bound->place}, all);
}

/* With these, the number stays as it is, or else is at least `limit` both before and after. */
static Witnesses number(Rounds rounds, const Expr *expr, int64_t limit) {
  const Expr *const *const parts = expr->operands;
  if (is_cache(expr)) return refused((Place){0}, "a cache is used as a number");
  if (!expr->operand_count || expr->kind == EXPR_VAR) return (Witnesses){0};
  const int forms = forms_in(rounds, expr);
  if (forms) return shared_by_rounds(number((Rounds){0}, expr, limit), forms);
  switch (expr->kind) {
  case EXPR_COUNT: return count_of(rounds, expr, limit);
  case EXPR_ADD:
    return both_witnesses(number(rounds, parts[0], limit - parts[1]->least),
                          number(rounds, parts[1], limit - parts[0]->least));
  case EXPR_SUBTRACT:
    return both_witnesses(number(rounds, parts[0], limit + parts[1]->most),
                          number(rounds, parts[1], exactly));
  case EXPR_CHOICE:
    return both_witnesses(
        either_way(condition(rounds, parts[0])),
        more_witnesses(number(rounds, parts[1], limit), number(rounds, parts[2], limit)));
  default:
    return both_witnesses(number(rounds, parts[0], exactly), number(rounds, parts[1], exactly));
  }
}

static Keeping both_ways(Witnesses witnesses) {
  return (Keeping){.if_true = witnesses, .if_false = witnesses};
}

static Keeping opposite(Keeping keeping) {
  return (Keeping){.if_true = keeping.if_false, .if_false = keeping.if_true};
}

static Keeping conjunction(Keeping left, Keeping right) {
  return (Keeping){.if_true = both_witnesses(left.if_true, right.if_true),
                   .if_false = more_witnesses(left.if_false, right.if_false)};
}

/* For "some member has the body, or with `negate` its negation". */
static Keeping some_member(Rounds rounds, const Expr *quantifier, bool negate) {
  const Bound *const bound = quantifier->bound;
  const Expr *const body = quantifier->operands[0];
  const Keeping as_written = condition(within(rounds, bound), body);
  const Keeping each = negate ? opposite(as_written) : as_written;
  if (!over_caches(bound))
    return (Keeping){.if_true = each.if_true,
                     .if_false = repeated(each.if_false, bound->domain->size)};
  const Witnesses witness = {.count = if_dropped(body, bound) != (negate ? IS_TRUE : IS_FALSE),
                             .dearest.place = bound->place};
  return (Keeping){.if_true = both_witnesses(witness, left_for(rounds, each.if_true)),
                   .if_false = for_every_cache(rounds, each.if_false)};
}

static Witnesses comparison(Rounds rounds, const Expr *expr) {
  const Expr *const left = expr->operands[0], *const right = expr->operands[1];
  const bool is_equality = expr->kind == EXPR_EQUAL || expr->kind == EXPR_NOT_EQUAL;
  if (is_equality && is_cache(left) && left->kind == EXPR_BOUND && is_cache(right) &&
      right->kind == EXPR_BOUND)
    return (Witnesses){0};
  return both_witnesses(value(rounds, left, right->most + (expr->kind != EXPR_LESS)),
                        value(rounds, right, left->most + (expr->kind != EXPR_LESS_EQUAL)));
}

static Keeping condition(Rounds rounds, const Expr *expr) {
  const Expr *const *const parts = expr->operands;
  if (!expr->operand_count || expr->kind == EXPR_VAR) return (Keeping){0};
  stop_if_asked();
  const int forms = forms_in(rounds, expr);
  if (forms) {
    const Keeping once = condition((Rounds){0}, expr);
    return (Keeping){.if_true = shared_by_rounds(once.if_true, forms),
                     .if_false = shared_by_rounds(once.if_false, forms)};
  }
  switch (expr->kind) {
  case EXPR_NOT: return opposite(condition(rounds, parts[0]));
  case EXPR_AND: return conjunction(condition(rounds, parts[0]), condition(rounds, parts[1]));
  case EXPR_OR:
    return opposite(
        conjunction(opposite(condition(rounds, parts[0])), opposite(condition(rounds, parts[1]))));
  case EXPR_CHOICE: {
    const Witnesses test = either_way(condition(rounds, parts[0]));
    const Keeping then = condition(rounds, parts[1]), otherwise = condition(rounds, parts[2]);
    return (Keeping){
        .if_true = both_witnesses(test, more_witnesses(then.if_true, otherwise.if_true)),
        .if_false = both_witnesses(test, more_witnesses(then.if_false, otherwise.if_false))};
  }
  case EXPR_EXISTS: return some_member(rounds, expr, false);
  case EXPR_FORALL: return opposite(some_member(rounds, expr, true));
  default: return both_ways(comparison(rounds, expr));
  }
}

Keeping keep_condition(const Expr *expr) { return condition((Rounds){0}, expr); }

/* A step, and where in it we are. */
typedef struct {
  const Model *model;
  const Stmt *body;
  Rounds rounds;
  bool in_loop;
} Walk;

typedef struct {
  const Bound *cache;
  bool *written,
      *foreign; /* By a variable's id: it is, and is used at another index than `cache`. */
  int *uses;
} Footprint;

static void note_reference(const Expr *reference, bool is_write, void *context) {
  const Footprint *const footprint = context;
  const int id = reference->var->id, dimension = cache_dimension(reference->var);
  footprint->written[id] |= is_write;
  footprint->foreign[id] |=
      dimension < 0 || reference->operands[dimension]->bound != footprint->cache;
  footprint->uses[id]++;
}

static Footprint footprint_of(const Model *model, const Stmt *stmt, const Bound *cache) {
  Footprint footprint = {.cache = cache,
                         .written = NEW_ARRAY(bool, model->var_limit),
                         .foreign = NEW_ARRAY(bool, model->var_limit),
                         .uses = NEW_ARRAY(int, model->var_limit)};
  visit_stmt_vars(stmt, note_reference, &footprint);
  return footprint;
}

static bool loops_over_caches(const Stmt *stmt) {
  if (stmt->kind == STMT_FOR && over_caches(stmt->bound)) return true;
  EACH (i, stmt->child_count)
    if (loops_over_caches(stmt->children[i])) return true;
  return false;
}

/* Whether each round writes only its own block, and temporaries that nothing else uses. */
static bool rounds_are_apart(const Walk *walk, const Stmt *loop, const Footprint *inside) {
  if (loops_over_caches(loop->children[0])) return false;
  const int *uses = NULL;
  EACH_ITEM (const Var *, var, walk->model->vars) {
    if (!inside->written[var->id] || !inside->foreign[var->id]) continue;
    if (var->storage != STORAGE_TEMPORARY) return false;
    if (!uses) uses = footprint_of(walk->model, walk->body, NULL).uses;
    if (uses[var->id] != inside->uses[var->id]) return false;
  }
  return true;
}

/* Whether the round of a dropped cache does nothing. */
static bool idles_if_dropped(const Stmt *stmt, const Bound *cache) {
  if (stmt->kind == STMT_ASSIGN || stmt->kind == STMT_FAIL) return false;
  const Truth test = stmt->kind == STMT_IF ? if_dropped(stmt->value, cache) : IS_UNKNOWN;
  EACH (i, stmt->child_count)
    if (test != (i ? IS_TRUE : IS_FALSE) && !idles_if_dropped(stmt->children[i], cache))
      return false;
  return true;
}

static Witnesses statement(Walk walk, const Stmt *stmt);

static Witnesses loop_over_caches(Walk walk, const Stmt *loop) {
  const Footprint inside = footprint_of(walk.model, loop, loop->bound);
  if (!rounds_are_apart(&walk, loop, &inside) && !idles_if_dropped(loop->children[0], loop->bound))
    return refused(loop->bound->place,
                   "in one step, every cache does something that is not to its own lines alone");
  const Rounds outer = walk.rounds;
  walk.rounds = within(outer, loop->bound);
  /* What an outer loop writes includes this one's. */
  if (!outer.written) walk.rounds.written = inside.written;
  return for_every_cache(outer, statement(walk, loop->children[0]));
}

static Witnesses assignment(Walk walk, const Stmt *stmt) {
  const Var *const var = stmt->target->var;
  if (var_is_pointer(var) &&
      if_dropped(stmt->value, stmt->target->operands[var->rank - 1]->bound) != IS_FALSE)
    return refused(var->place, "a pointer is given a cache that nothing else names");
  return value(walk.rounds, stmt->value, var->domain->size);
}

static Witnesses statement(Walk walk, const Stmt *stmt) {
  switch (stmt->kind) {
  case STMT_ASSIGN: return assignment(walk, stmt);
  case STMT_IF:
    return both_witnesses(
        either_way(condition(walk.rounds, stmt->value)),
        more_witnesses(statement(walk, stmt->children[0]), statement(walk, stmt->children[1])));
  case STMT_FOR:
    walk.in_loop = true;
    if (over_caches(stmt->bound)) return loop_over_caches(walk, stmt);
    walk.rounds = within(walk.rounds, stmt->bound);
    return repeated(statement(walk, stmt->children[0]), stmt->bound->domain->size);
  case STMT_FAIL:
    /* All rounds would share one choice of the next entry. */
    return walk.in_loop && stmt->check->property == PROPERTY_NO_STEP
               ? refused(stmt->check->place, "a queue of caches is popped inside a walk")
               : (Witnesses){0};
  default: {
    Witnesses all = {0};
    EACH (i, stmt->child_count) all = both_witnesses(all, statement(walk, stmt->children[i]));
    return all;
  }
  }
}

Witnesses keep_step(const Model *model, const Stmt *body) {
  return statement((Walk){.model = model, .body = body}, body);
}
