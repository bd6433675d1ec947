/* Lines of several words. A value is a variable for each word, and so is a set of words. In an
   expression, either is one scalar in which the bound `each_word` says which word is meant:

       line.data            each_word == 0 ? data.0 : data.1
       merge(a, b, set)     set ? b : a

   So whatever works word by word needs no code here, and an assignment writes each word in turn.

   A set of words that is only ever given the empty set needs no storage. So with one word, a
   protocol whose masks name the *other* words has the same model as if it had no masks. */
#include "gen/lower/lowering.h"

static int word_count(const Lowering *lowering) { return lowering->system.size->words; }

void declare_words(Lowering *lowering) {
  System *const system = &lowering->system;
  Model *const model = system->model;
  model->locations = model->addresses;
  if (word_count(lowering) == 1) return;
  Domain *const words = number_domain(word_count(lowering));
  words->name = "word";
  system->word = new_bound(model, "word", words);
  lowering->each_word = new_bound(model, "each word", words);
  lowering->pending_word = add_var(model, (Var){.name = "word",
                                                .domain = words,
                                                .dimensions = {model->caches, system->threads},
                                                .role = ROLE_CLIENT,
                                                .per_thread = true});
  Strings names = {0};
  EACH (address, model->addresses->size)
    EACH (word, words->size) PUSH(names, format("%s.%d", model->addresses->names[address], word));
  model->locations = names_domain("location", names.count, names.items);
}

const Expr *location_of(const System *system, Access access) {
  const Domain *const locations = system->model->locations;
  const int words = system->size->words;
  if (words == 1) return access.address;
  const Expr *location = ex_member(locations, 0);
  for (int i = 1; i < locations->size; i++)
    location = ex_choice(ex_and(ex_is(access.address, i / words), ex_is(access.word, i % words)),
                         ex_member(locations, i), location);
  return location;
}

Var *add_word_vars(Lowering *lowering, Var shape) {
  if (word_count(lowering) == 1) return add_var(lowering->system.model, shape);
  Var *first = NULL, **link = &first;
  EACH (word, word_count(lowering)) {
    Var part = shape;
    part.name = format("%s.%d", shape.name, word);
    part.field = format("%s.%d", shape.field, word);
    *link = add_var(lowering->system.model, part);
    link = &(*link)->next_word;
  }
  return first;
}

const Domain *word_set_domain(const Lowering *lowering, const Variable *set) {
  return CONTAINS(lowering->filled_sets, set) ? &bool_domain : number_domain(1);
}

static bool is_always_empty(const Var *var) { return var->word_set && var->domain->size == 1; }

static void fill_set(Lowering *lowering, const Variable *set) {
  const Model *const model = lowering->system.model;
  PUSH(lowering->filled_sets, set);
  EACH (i, model->vars.count)
    if (model->vars.items[i]->word_set == set) model->vars.items[i]->domain = &bool_domain;
  lowering->discovered = lowering->points_are_stale = true;
}

Slot word_slot(Slot slot, int word) {
  while (word--) slot.var = slot.var->next_word;
  return slot;
}

const Expr *in_word(const Lowering *lowering, const Expr *scalar, int word) {
  return lowering->each_word ? ex_substitute(scalar, lowering->each_word, ex_number(word)) : scalar;
}

const Expr *in_all_words(const Lowering *lowering, const Expr *condition) {
  if (!lowering->each_word || !expr_mentions(condition, lowering->each_word)) return condition;
  const Expr *all = ex_bool(true);
  EACH (word, word_count(lowering)) all = ex_and(all, in_word(lowering, condition, word));
  return all;
}

const Expr *read_words(const Lowering *lowering, Slot slot) {
  if (is_always_empty(slot.var)) return ex_bool(false);
  const Expr *value = slot_expr(slot);
  for (int word = 1; word < word_count(lowering); word++)
    value = ex_choice(ex_is(ex_bound(lowering->each_word), word), slot_expr(word_slot(slot, word)),
                      value);
  return value;
}

const Stmt *write_words(Lowering *lowering, Slot slot, const Expr *value) {
  if (is_always_empty(slot.var)) {
    if (expr_is_constant(value, false)) return st_empty();
    fill_set(lowering, slot.var->word_set);
  }
  Stmts copies = {0}, writes = {0};
  EACH (word, word_count(lowering)) {
    const Expr *part = in_word(lowering, value, word);
    /* A comparison of sets may read words that have been written by now. */
    if (word && slot.var->word_set) {
      const Var shape = {.name = "word", .domain = &bool_domain, .storage = STORAGE_TEMPORARY};
      const Expr *const copy = ex_var(add_var(lowering->system.model, shape), NULL);
      PUSH(copies, st_assign(copy, part));
      part = copy;
    }
    PUSH(writes, st_assign(slot_expr(word_slot(slot, word)), part));
  }
  return SEQUENCE(st_block(&copies), st_block(&writes));
}

const Expr *operation_word(const Lowering *lowering, const Site *site) {
  if (!lowering->pending_word) return ex_number(0);
  return site->word ? site->word : VAR_AT(lowering->pending_word, site->cache, site->thread);
}

const Expr *this_word(Lowering *lowering, const Site *site, const Node *node) {
  /* The operation is that of the cell, whichever line or thread a walk has come to. */
  if (site->outside && lowering->each_word) {
    const Site *outermost = site;
    while (outermost->outside) outermost = outermost->outside;
    if (site->progress ? !site->word && site->thread != outermost->thread
                       : site->line != outermost->line)
      corrected(lowering, 3, "this_word within a walk");
    site = outermost;
  }
  const EventKind kind = lowering->system.protocol->events.items[site->event].kind;
  const bool is_late = !site->has_completed && (kind == EVENT_MESSAGE || kind == EVENT_AUTOMATIC);
  if (!site->progress && !is_late)
    lowering_error(lowering, node->place, "read it before the operation completes, into a local",
                   "'this_word' is read where there is no operation");
  if (!lowering->each_word) return ex_bool(true);
  const Expr *const each = ex_bound(lowering->each_word);
  if (site->progress) return ex_equal(operation_word(lowering, site), each);
  const Bound *const thread = new_bound(lowering->system.model, "thread", lowering->system.threads);
  const Site waiting = {.cache = site->cache, .thread = ex_bound(thread), .line = site->line};
  return ex_exists(thread, ex_and(ex_is_not(pending_of(lowering, &waiting), PENDING_IDLE),
                                  ex_equal(operation_word(lowering, &waiting), each)));
}
