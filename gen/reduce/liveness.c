#include "gen/reduce/liveness.h"

#include "base/stop.h"

#include <limits.h>

enum { UNKNOWN = INT_MIN };

/* What an index is to the line that is followed. */
typedef enum { MAYBE_OWN, OWN, FOREIGN } Relation;

typedef struct {
  int key;
  uint64_t killed, written;
} Path;

typedef struct {
  int count;
  Path items[MAX_KEYS];
} Paths;

/* What a rule does from one key. It does the same from any key that agrees in the controls that it
   touched, and most rules touch few. */
typedef struct {
  int key, first_step, end_step;
  uint64_t touched, used;
} Precedent;

typedef struct {
  Liveness *line;
  uint64_t spelled[MAX_KEYS]; /* Each key, with bits of its own for each control. */
  uint64_t *control_bits;
  uint64_t touched;    /* The bits of the controls that were read or written. */
  Relation *relations; /* For each bound. */
  int *positions;      /* For each variable. */
  uint64_t used;
  unsigned work;
  const Expr *updated; /* Reading this only to write it again is no use of it. */
  LIST(Paths *) spare;
} Analysis;

bool belongs_to_line(const Var *first, const Var *var) {
  if (var->storage != STORAGE_STATE || var->length || var->role == ROLE_NETWORK ||
      var->role == ROLE_CLIENT || var->role == ROLE_GHOST ||
      var->rank - var->one_hot != first->rank)
    return false;
  EACH (i, first->rank)
    if (var->dimensions[i] != first->dimensions[i]) return false;
  return !var->owner || equal(var->owner, first->owner); /* Memory goes with a home's line. */
}

int member_position(const Liveness *line, const Var *var) {
  EACH (i, line->member_count)
    if (line->members[i] == var) return i;
  return -1;
}

int control_value(const Liveness *line, int key, int control) {
  return key / line->strides[control] % line->members[control]->domain->size;
}

int with_control(const Liveness *line, int key, int control, int value) {
  return key + (value - control_value(line, key, control)) * line->strides[control];
}

static bool indexes_line(const Analysis *analysis, const Bound *bound) {
  EACH (i, analysis->line->first->rank)
    if (analysis->line->first->dimensions[i] == bound->domain) return true;
  return false;
}

static Relation relation_of(const Analysis *analysis, const Expr *reference) {
  Relation relation = OWN;
  EACH (i, analysis->line->first->rank) {
    const Expr *const index = reference->operands[i];
    const Relation part = reference->var->dimensions[i]->size == 1 ? OWN
                          : index->kind == EXPR_BOUND ? analysis->relations[index->bound->id]
                                                      : MAYBE_OWN;
    if (part == FOREIGN) return FOREIGN;
    if (part == MAYBE_OWN) relation = MAYBE_OWN;
  }
  return relation;
}

static void count_work(Analysis *analysis) {
  if (++analysis->work % 4096 == 0) stop_if_asked();
}

static int evaluate(Analysis *analysis, const Path *path, const Expr *expr);

static int read_var(Analysis *analysis, const Path *path, const Expr *expr) {
  const int position = analysis->positions[expr->var->id];
  if (position < 0) {
    if (expr->var->storage == STORAGE_INPUT)
      EACH (i, expr->operand_count) evaluate(analysis, path, expr->operands[i]);
    return UNKNOWN;
  }
  const Relation relation = relation_of(analysis, expr);
  if (relation == FOREIGN) return UNKNOWN;
  if (!expr_equal(expr, analysis->updated))
    analysis->used |= UINT64_C(1) << position & ~path->killed;
  if (relation != OWN || position >= analysis->line->control_count) return UNKNOWN;
  analysis->touched |= analysis->control_bits[position];
  return control_value(analysis->line, path->key, position);
}

static int quantify(Analysis *analysis, const Path *path, const Expr *expr) {
  const int decisive = expr->kind == EXPR_EXISTS;
  int results[2];
  EACH (foreign, 2) {
    const bool splits = indexes_line(analysis, expr->bound);
    analysis->relations[expr->bound->id] = !splits                                    ? MAYBE_OWN
                                           : foreign && expr->bound->domain->size > 1 ? FOREIGN
                                                                                      : OWN;
    results[foreign] =
        foreign && !splits ? results[0] : evaluate(analysis, path, expr->operands[0]);
  }
  analysis->relations[expr->bound->id] = MAYBE_OWN;
  if (expr->kind == EXPR_COUNT) return UNKNOWN;
  if (results[0] == decisive || results[1] == decisive) return decisive;
  return results[0] == results[1] ? results[0] : UNKNOWN;
}

static int compare_bounds(const Analysis *analysis, const Expr *expr) {
  const Expr *const left = expr->operands[0], *const right = expr->operands[1];
  if (left->kind != EXPR_BOUND || right->kind != EXPR_BOUND || left->domain != right->domain)
    return UNKNOWN;
  const Relation a = analysis->relations[left->bound->id];
  const Relation b = analysis->relations[right->bound->id];
  if (a == MAYBE_OWN || b == MAYBE_OWN || (a == FOREIGN && b == FOREIGN)) return UNKNOWN;
  return (a == b) == (expr->kind == EXPR_EQUAL);
}

/* An operand that cannot affect the result is not evaluated, and so is not used. */
static int evaluate(Analysis *analysis, const Path *path, const Expr *expr) {
  if (expr->kind == EXPR_CONSTANT) return expr->value;
  if (expr->kind == EXPR_BOUND) return UNKNOWN;
  count_work(analysis);
  if (expr->kind == EXPR_VAR) return read_var(analysis, path, expr);
  if (expr->bound) return quantify(analysis, path, expr);
  const int left = evaluate(analysis, path, expr->operands[0]);
  if (expr->kind == EXPR_NOT) return left == UNKNOWN ? left : !left;
  if (expr->kind == EXPR_CHOICE && left != UNKNOWN)
    return evaluate(analysis, path, expr->operands[left ? 1 : 2]);
  const bool connects = expr->kind == EXPR_AND || expr->kind == EXPR_OR;
  const int decisive = expr->kind == EXPR_OR;
  if (connects && left == decisive) return left;
  const int right = evaluate(analysis, path, expr->operands[1]);
  if (connects) return right == decisive ? right : left == right ? left : UNKNOWN;
  if (expr->kind == EXPR_CHOICE)
    return evaluate(analysis, path, expr->operands[2]) == right ? right : UNKNOWN;
  if (expr->kind != EXPR_EQUAL && expr->kind != EXPR_NOT_EQUAL) return UNKNOWN;
  if (left == UNKNOWN || right == UNKNOWN) return compare_bounds(analysis, expr);
  return (left == right) == (expr->kind == EXPR_EQUAL);
}

static Paths *new_paths(Analysis *analysis) {
  Paths *const paths =
      analysis->spare.count ? analysis->spare.items[--analysis->spare.count] : NEW(Paths);
  paths->count = 0;
  return paths;
}

/* Returns whether that taught anything. */
static bool add_path(Paths *paths, Path path) {
  EACH (i, paths->count) {
    Path *const known = &paths->items[i];
    if (known->key != path.key) continue;
    const Path before = *known;
    known->killed &= path.killed;
    known->written |= path.written;
    return known->killed != before.killed || known->written != before.written;
  }
  paths->items[paths->count++] = path;
  return true;
}

static void execute(Analysis *analysis, Path path, const Stmt *stmt, Paths *after);

static void note_self_read(const Expr *reference, bool is_write, void *context) {
  (void)is_write;
  const Expr **const target = context;
  if (*target && reference->var == (*target)->var) *target = NULL;
}

static void assign(Analysis *analysis, Path path, const Stmt *stmt, bool whole, Paths *after) {
  const Liveness *const line = analysis->line;
  const int position = analysis->positions[stmt->target->var->id];
  const bool controls = position >= 0 && position < line->control_count;
  analysis->updated = position >= 0 && !controls ? stmt->target : NULL;
  const int value = evaluate(analysis, &path, stmt->value);
  analysis->updated = NULL;
  const Relation relation = position < 0 ? FOREIGN : relation_of(analysis, stmt->target);
  if (relation != OWN) add_path(after, path);
  if (relation == FOREIGN || position < 0) return;
  const Expr *independent = stmt->target;
  visit_expr_vars(stmt->value, note_self_read, &independent);
  if (value != 0) path.written |= UINT64_C(1) << position;
  if (whole && independent) path.killed |= UINT64_C(1) << position;
  if (!controls) add_path(after, path);
  if (!controls) return;
  analysis->touched |= analysis->control_bits[position];
  const int size = line->members[position]->domain->size;
  for (int each = value == UNKNOWN ? 0 : value;
       each >= 0 && each < size && (value == UNKNOWN || each == value); each++)
    add_path(after, (Path){.key = with_control(line, path.key, position, each),
                           .killed = path.killed,
                           .written = path.written});
}

/* Replaces `paths` by where they lead. */
static void advance(Analysis *analysis, Paths **paths, const Stmt *stmt) {
  Paths *const after = new_paths(analysis);
  EACH (i, (*paths)->count) execute(analysis, (*paths)->items[i], stmt, after);
  PUSH(analysis->spare, *paths);
  *paths = after;
}

/* Adds where any number of rounds lead. */
static void repeat(Analysis *analysis, Paths *paths, const Stmt *body) {
  Paths *const after = new_paths(analysis);
  for (bool changed = true; changed;) {
    changed = false;
    after->count = 0;
    EACH (i, paths->count) execute(analysis, paths->items[i], body, after);
    EACH (i, after->count) changed |= add_path(paths, after->items[i]);
  }
  PUSH(analysis->spare, after);
}

static void loop(Analysis *analysis, Paths **paths, const Stmt *stmt) {
  Relation *const relation = &analysis->relations[stmt->bound->id];
  if (indexes_line(analysis, stmt->bound)) {
    *relation = FOREIGN;
    repeat(analysis, *paths, stmt->children[0]);
    *relation = OWN;
    advance(analysis, paths, stmt->children[0]);
    *relation = FOREIGN;
  }
  repeat(analysis, *paths, stmt->children[0]);
  *relation = MAYBE_OWN;
}

static bool fills_one_hot(const Stmt *stmt) {
  const Stmt *const body = stmt->children[0];
  if (body->kind != STMT_ASSIGN || !body->target->var->one_hot) return false;
  const int last = body->target->operand_count - 1;
  EACH (i, last)
    if (body->target->operands[i]->bound == stmt->bound) return false;
  return body->target->operands[last]->bound == stmt->bound;
}

static void execute(Analysis *analysis, Path path, const Stmt *stmt, Paths *after) {
  count_work(analysis);
  if (stmt->kind == STMT_ASSIGN) {
    assign(analysis, path, stmt, !stmt->target->var->one_hot, after);
  } else if (stmt->kind == STMT_FOR && fills_one_hot(stmt)) {
    assign(analysis, path, stmt->children[0], true, after);
  } else if (stmt->kind == STMT_IF) {
    const int test = evaluate(analysis, &path, stmt->value);
    if (test != false) execute(analysis, path, stmt->children[0], after);
    if (test != true) execute(analysis, path, stmt->children[1], after);
  } else if (stmt->kind != STMT_FAIL) {
    Paths *paths = new_paths(analysis);
    add_path(paths, path);
    if (stmt->kind == STMT_FOR)
      loop(analysis, &paths, stmt);
    else
      EACH (i, stmt->child_count) advance(analysis, &paths, stmt->children[i]);
    EACH (i, paths->count) add_path(after, paths->items[i]);
    PUSH(analysis->spare, paths);
  }
}

/* False if a parameter cannot be what `own` says. */
static bool relate_parameters(Analysis *analysis, const Rule *rule, unsigned own) {
  EACH (i, rule->parameter_count) {
    const Bound *const parameter = rule->parameters[i];
    const bool splits = indexes_line(analysis, parameter), is_own = own >> i & 1;
    if (splits ? !is_own && parameter->domain->size == 1 : is_own) return false;
    analysis->relations[parameter->id] = !splits ? MAYBE_OWN : is_own ? OWN : FOREIGN;
  }
  return true;
}

static Precedent follow_from(Analysis *analysis, const Rule *rule, int key, unsigned own,
                             LineSteps *steps) {
  Paths *const after = new_paths(analysis);
  const Path start = {.key = key};
  const int first_step = steps->count;
  analysis->used = analysis->touched = 0;
  if (evaluate(analysis, &start, rule->guard) != false) execute(analysis, start, rule->body, after);
  EACH (i, after->count)
    PUSH(*steps, (LineStep){.from = key,
                            .to = after->items[i].key,
                            .own_parameters = own,
                            .killed = after->items[i].killed,
                            .written = after->items[i].written});
  PUSH(analysis->spare, after);
  return (Precedent){key, first_step, steps->count, analysis->touched, analysis->used};
}

static void repeat_precedent(const Precedent *precedent, int key, LineSteps *steps) {
  for (int i = precedent->first_step; i < precedent->end_step; i++) {
    LineStep step = steps->items[i];
    step.to += key - step.from;
    step.from = key;
    PUSH(*steps, step);
  }
}

static void follow_from_every_key(Analysis *analysis, const Rule *rule, unsigned own,
                                  LineSteps *steps) {
  Precedent precedents[MAX_KEYS], *end = precedents;
  EACH (key, analysis->line->key_count) {
    const Precedent *same = precedents;
    while (same < end && (analysis->spelled[same->key] ^ analysis->spelled[key]) & same->touched)
      same++;
    if (same == end)
      *end++ = follow_from(analysis, rule, key, own, steps);
    else
      repeat_precedent(same, key, steps);
    analysis->line->live[key] |= same->used;
  }
}

static void follow_rule(Analysis *analysis, const Rule *rule, LineSteps *steps) {
  for (unsigned own = 0; own < 1U << rule->parameter_count; own++)
    if (relate_parameters(analysis, rule, own)) follow_from_every_key(analysis, rule, own, steps);
  EACH (i, rule->parameter_count) analysis->relations[rule->parameters[i]->id] = MAYBE_OWN;
}

static void spell_keys(Analysis *analysis) {
  const Liveness *const line = analysis->line;
  analysis->control_bits = NEW_ARRAY(uint64_t, line->control_count);
  uint64_t unit = 1;
  EACH (control, line->control_count) {
    uint64_t span = 1;
    while (span < (uint64_t)line->members[control]->domain->size) span *= 2;
    analysis->control_bits[control] = (span - 1) * unit;
    EACH (key, line->key_count)
      analysis->spelled[key] |= (uint64_t)control_value(line, key, control) * unit;
    unit *= span;
  }
}

static void observe(Analysis *analysis, const Expr *expr, const Bound *parameter) {
  EACH (key, analysis->line->key_count) {
    const Path start = {.key = key};
    analysis->used = 0;
    if (parameter)
      quantify(analysis, &start,
               &(Expr){.kind = EXPR_COUNT, .bound = parameter, .operands = {expr}});
    else
      evaluate(analysis, &start, expr);
    analysis->line->live[key] |= analysis->used;
  }
}

void analyse_liveness(const Model *model, Liveness *line) {
  Analysis analysis = {.line = line,
                       .relations = NEW_ARRAY(Relation, model->bound_count),
                       .positions = NEW_ARRAY(int, model->var_limit)};
  EACH (i, model->var_limit) analysis.positions[i] = -1;
  EACH (i, line->member_count) analysis.positions[line->members[i]->id] = i;
  spell_keys(&analysis);
  line->steps = NEW_ARRAY(LineSteps, model->rules.count);
  EACH (i, model->rules.count) follow_rule(&analysis, &model->rules.items[i], &line->steps[i]);
  EACH (i, model->invariants.count)
    observe(&analysis, model->invariants.items[i].condition, model->invariants.items[i].parameter);
  observe(&analysis, model->outstanding, NULL);
  observe(&analysis, model->marked, NULL);
  for (bool changed = true; changed;) {
    stop_if_asked();
    changed = false;
    EACH (rule, model->rules.count)
      EACH (i, line->steps[rule].count) {
        const LineStep step = line->steps[rule].items[i];
        const uint64_t live = line->live[step.from] | (line->live[step.to] & ~step.killed);
        changed |= live != line->live[step.from];
        line->live[step.from] = live;
      }
  }
}
