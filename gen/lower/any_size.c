/* What the lowering does differently when the model must be the same for any number of caches.

   A home's queue with room for every cache would grow with their number. It becomes its oldest
   entry and a crowd: the other entries, each kept with its cache, in no order.

       [c2, c0, c3]   is   oldest c2, crowd {c0, c3}      pop   oldest c0 or c3

   That only adds behaviour. A guard sees the oldest entry and the length as they really are, so
   the same steps are enabled, and no deadlock is hidden. The exception is a guard that looks ahead
   past the pop, to learn whether a send to the new oldest will find room. The proof must show that
   the answer is the same whichever that is. */
#include "gen/lower/lowering.h"

typedef struct Crowd {
  int who;             /* The column that names the cache. */
  unsigned kinds;      /* The controllers whose caches all have room at once. */
  const Var **columns; /* Each has the length's dimensions, then the cache. */
} Crowd;

/* Of the parameter by which a pop chooses from a crowd. */
static const char next_name[] = "next";

bool is_unbounded(const Lowering *lowering, const Node *number) {
  return unbounded_name(lowering->system.protocol, lowering->system.size, number);
}

void uncover(Lowering *lowering, Place place, const char *what) {
  Model *const model = lowering->system.model;
  if (model->caches->unbounded && !model->uncovered.what)
    model->uncovered = (Uncovered){.what = what, .place = place};
}

const Bound *cache_at(Lowering *lowering, Place place) {
  Bound bound = *any_member(lowering, TYPE_CACHE);
  bound.place = place;
  return arena_copy(&bound, sizeof bound);
}

static const Expr *is_among(const Lowering *lowering, const Expr *cache, unsigned kinds) {
  const Protocol *const protocol = lowering->system.protocol;
  const Expr *among = ex_bool(false);
  EACH (i, protocol->controllers.count)
    if (kinds >> i & 1)
      among = ex_or(among, cache_is(&lowering->system, cache, protocol->controllers.items[i]));
  return among;
}

void add_population_facts(Lowering *lowering) {
  const System *const system = &lowering->system;
  Model *const model = system->model;
  const Expr *const cache = ex_bound(system->cache);
  model->kind = lowering->kind;
  PUSH(model->facts, ex_forall(system->cache, is_among(lowering, cache, ~0U)));
  EACH (i, system->protocol->controllers.count) {
    const Population population = system->size->populations[i];
    if (!population.count) continue;
    const Expr *const count =
        ex_quantify(EXPR_COUNT, system->cache, is_among(lowering, cache, 1U << i));
    if (!population.unbounded)
      PUSH(model->facts, ex_equal(count, ex_number(population.count)));
    else if (population.least > !lowering->kind)
      PUSH(model->facts, ex_at_most(ex_number(population.least), count));
  }
}

void refuse_counted_threads(Lowering *lowering) {
  const System *const system = &lowering->system;
  EACH (i, system->protocol->controllers.count) {
    const Node *const threads = system->protocol->controllers.items[i]->threads;
    if (!threads || !system->size->populations[i].count || !is_unbounded(lowering, threads))
      continue;
    fixed_number(lowering, threads);
    corrected(lowering, 3, "threads that are counted by caches");
  }
}

const Stmt *trace_receiver(Lowering *lowering, const Site *site, int message, Value receiver) {
  if (!HAS(lowering->options.traced, message)) return st_empty();
  Model *const model = lowering->system.model;
  const char *const name = lowering->system.protocol->events.items[message].name;
  if (!lowering->last_receivers[message])
    lowering->last_receivers[message] =
        add_var(model, (Var){.name = format("last receiver of %s", name),
                             .domain = &bool_domain,
                             .dimensions = {model->addresses, model->caches},
                             .role = ROLE_GHOST,
                             .one_hot = true});
  const Slot ghost = slot_at((Slot){.var = lowering->last_receivers[message]}, site->line);
  return copy_to_slot(lowering, ghost, receiver);
}

static bool is_natural(const Node *number) {
  if (number->kind == NODE_NUMBER) return number->number >= 0;
  return number->kind == NODE_NAME;
}

/* Controllers such that the number is never less than the sum of their counts. */
static unsigned kinds_with_room(const Protocol *protocol, const Node *number) {
  if (number->word == WORD_CACHES) return ~0U;
  EACH (i, protocol->controllers.count) {
    const Node *const instances = protocol->controllers.items[i]->instances;
    if (named_parameter(number) && named_parameter(instances) == named_parameter(number))
      return 1U << i;
  }
  const bool adds = number->kind == NODE_BINARY && number->op == OPERATOR_ADD;
  if (!adds && number->word != WORD_MAX) return 0;
  const unsigned left = kinds_with_room(protocol, child(number, 0));
  const unsigned right = kinds_with_room(protocol, child(number, 1));
  if (!adds) return left ? left : right;
  return (left || is_natural(child(number, 0))) && (right || is_natural(child(number, 1)))
             ? left | right
             : 0;
}

const Crowd *declare_crowd(Lowering *lowering, const Record *queue, const Controller *holder,
                           const Fifo *oldest) {
  Crowd *const crowd =
      NEW_WITH(Crowd, .who = -1, .columns = NEW_ARRAY(const Var *, queue->fields.count),
               .kinds = kinds_with_room(lowering->system.protocol, queue->capacity));
  for (int i = queue->fields.count - 1; i >= 0; i--)
    if (queue->fields.items[i]->type == TYPE_CACHE) crowd->who = i;
  if (holder->is_cache || crowd->who < 0 || !crowd->kinds) {
    uncover(lowering, queue->capacity->span,
            format("%s grows with the number of caches, and is not a home's queue of caches with "
                   "plain room for each",
                   queue->name));
    return NULL;
  }
  EACH (i, queue->fields.count) {
    const Variable *field = queue->fields.items[i];
    Var shape = *oldest->length;
    shape.field = format("later %s.%s", queue->name, field->name);
    shape.name = format("%s.%s", shape.owner, shape.field);
    shape.domain = NULL;
    if (i == crowd->who) {
      field =
          NEW_WITH(Variable, .name = field->name, .place = field->place, .type = TYPE_CACHE_SET);
    } else {
      shape.dimensions[shape.rank++] = lowering->system.model->caches;
      shape.role = ROLE_CLIENT;
    }
    crowd->columns[i] = declare_variable(lowering, holder, field, shape);
  }
  return crowd;
}

static Slot entry_slot(const Crowd *crowd, int column, Slot length, const Bound *cache) {
  length.var = crowd->columns[column];
  return slot_at(length, ex_bound(cache));
}

static const Expr *in_crowd(const Crowd *crowd, Slot length, const Bound *cache) {
  return slot_expr(entry_slot(crowd, crowd->who, length, cache));
}

const Stmt *join_crowd(Lowering *lowering, const Site *site, const Node *call, const Fifo *oldest,
                       Slot length, const Stmt *append) {
  const Crowd *const crowd = oldest->crowd;
  const Value *const values = column_values(lowering, site, oldest, call);
  const Bound *const cache = any_member(lowering, TYPE_CACHE);
  const Expr *const joins = has_member(values[crowd->who], ex_bound(cache));
  const Slot first = column_slot(oldest, length, oldest->fields.items[crowd->who], ex_number(0));
  const Expr *const has_room = ALL_OF(joins, is_among(lowering, ex_bound(cache), crowd->kinds),
                                      ex_not(slot_expr(slot_at(first, ex_bound(cache)))),
                                      ex_not(in_crowd(crowd, length, cache)));
  const Check *const crowded =
      add_check(lowering->system.model, PROPERTY_LIMIT, call->span,
                format("%s may overflow: the entry is not for a cache that has room there and no "
                       "other entry",
                       oldest->length->field));
  Stmts writes = {0};
  EACH (i, oldest->fields.count) {
    const Slot slot = entry_slot(crowd, i, length, cache);
    PUSH(writes, i == crowd->who ? st_set(slot_expr(slot), true)
                                 : write_slot(lowering, site, call->span, slot, values[i]));
  }
  return SEQUENCE(
      st_when(ex_not(ex_exists(cache, has_room)), st_fail(crowded, OPERANDS(NULL))),
      st_if(ex_is(slot_expr(length), 0), append, st_for(cache, st_when(joins, st_block(&writes)))));
}

const Stmt *leave_crowd(Lowering *lowering, const Site *site, Place place, const Fifo *oldest,
                        Slot length) {
  const Crowd *const crowd = oldest->crowd;
  Bound *const next = arena_copy(cache_at(lowering, place), sizeof *next);
  const Bound *const other = cache_at(lowering, place);
  next->name = next_name;
  PUSH(lowering->choices, next);
  Value *const values = NEW_ARRAY(Value, oldest->fields.count);
  Stmts clears = {0};
  EACH (i, oldest->fields.count) {
    const TypeKind type = oldest->fields.items[i]->type;
    const Slot slot = entry_slot(crowd, i, length, next);
    values[i] = i == crowd->who ? (Value){.type = type, .exactly = ex_bound(next)}
                                : read_slot(lowering, slot, type);
    PUSH(clears, i == crowd->who ? st_set(slot_expr(slot), false)
                                 : copy_to_slot(lowering, slot, zero_value(type)));
  }
  const Check *const absent =
      add_check(lowering->system.model, PROPERTY_NO_STEP, place, "that cache does not wait");
  return st_if(
      in_crowd(crowd, length, next),
      SEQUENCE(fifo_append(lowering, site, place, oldest, length, values), st_block(&clears)),
      st_when(ex_exists(other, in_crowd(crowd, length, other)), st_fail(absent, OPERANDS(NULL))));
}

/* Adds a rule that meets a limit wherever the condition holds for one choice and not another. */
void require_order_not_to_matter(Lowering *lowering, const Rule *rule, const Expr *condition) {
  EACH (i, rule->parameter_count) {
    const Bound *const next = rule->parameters[i];
    if (next->name != next_name || !expr_mentions(condition, next)) continue;
    const Bound *const other = cache_at(lowering, next->place);
    const Check *const matters = add_check(
        lowering->system.model, PROPERTY_LIMIT, next->place,
        "whether the step can happen depends on which cache is next in the queue, and a proof "
        "keeps only the oldest entry in its place");
    Rule check = *rule;
    check.name = format("a trial of %s", rule->name);
    check.voluntary = true;
    check.guard = ALL_OF(rule->guard, condition,
                         ex_exists(other, ex_not(ex_substitute(condition, next, ex_bound(other)))));
    check.body = st_fail(matters, OPERANDS(NULL));
    PUSH(lowering->order_checks, check);
    corrected(lowering, 3, "a guard that looks past a pop");
  }
}

const Expr *crowd_size(Lowering *lowering, Place place, const Fifo *oldest, Slot length) {
  const Bound *const cache = cache_at(lowering, place);
  return ex_binary(EXPR_ADD, slot_expr(length),
                   ex_quantify(EXPR_COUNT, cache, in_crowd(oldest->crowd, length, cache)));
}

void check_crowd_write(Lowering *lowering, const Node *target) {
  const Record *const record = target->variable->record;
  if (target->variable->type == TYPE_CACHE && record->capacity &&
      is_unbounded(lowering, record->capacity))
    uncover(lowering, target->span,
            format("%s grows with the number of caches, so an entry must keep its cache",
                   record->name));
}

const Fifo *ordered_queue(Lowering *lowering, const Site *site, const Node *name, Slot *length) {
  const Fifo *const fifo = queue_of(lowering, site, name->symbol->record, length);
  if (fifo->crowd)
    uncover(lowering, name->place,
            format("%s grows with the number of caches, so only push, pop, length and its oldest "
                   "entry are covered",
                   name->text));
  return fifo;
}
