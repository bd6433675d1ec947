#include "gen/native/labels.h"

#include "base/audit.h"
#include "gen/model/build.h"

/* The first parameter counts fastest. For a local rule that is the cache, so the frame gets any
   cache's step from the first cache's by adding. */
Moves numbered_steps(const Model *model) {
  Moves steps = {0};
  PUSH(steps, (Move){0});
  EACH (i, model->rules.count) {
    Move move = {.rule = &model->rules.items[i]};
    EACH (instance, rule_instances(move.rule)) {
      int rest = instance;
      EACH (k, move.rule->parameter_count) {
        move.arguments[k] = rest % move.rule->parameters[k]->domain->size;
        rest /= move.rule->parameters[k]->domain->size;
      }
      PUSH(steps, move);
    }
  }
  return steps;
}

const Rule *labelling_rule(const Layout *layout, const Rule *rule, int first) {
  const Expr *number = ex_number(first);
  int stride = 1;
  EACH (k, rule->parameter_count) {
    const Expr *const argument = ex_bound(rule->parameters[k]);
    number = ex_binary(EXPR_ADD, number, ex_binary(EXPR_MULTIPLY, argument, ex_number(stride)));
    stride *= rule->parameters[k]->domain->size;
  }
  Rule *const labelling = arena_copy(rule, sizeof *rule);
  labelling->body =
      SEQUENCE(st_assign(VAR_AT(layout->labels[LABEL_STEP], NULL), number), rule->body);
  return labelling;
}

Names own_names(void) {
  Names names;
  EACH (cache, MAX_CACHES) {
    names.caches[cache] = (uint8_t)cache;
    EACH (thread, MAX_THREADS) names.threads[cache][thread] = (uint8_t)thread;
  }
  EACH (address, MAX_ADDRESSES) names.addresses[address] = (uint8_t)address;
  return names;
}

/* The number that a member had before the step. A label has its words from the last one back. */
static int origin(const Layout *layout, const uint64_t *label, LabelPart part, int owner,
                  int member) {
  const Var *const var = layout->labels[part];
  if (!var) return member;
  const int bit =
      element_bit(layout, var, (const int[MAX_RANK]){var->rank > 1 ? owner : member, member});
  for (int word = layout->words - 1; word > bit / 64; word--) label += !layout->used_bits[word];
  return (int)(*label >> bit % 64 & ((1U << layout->vars[var->id].width) - 1));
}

Names names_after(const Layout *layout, const Names *before, const uint64_t *label) {
  const Model *const model = layout->model;
  Names names = *before;
  ASSERT(model->caches->size <= MAX_CACHES && model->addresses->size <= MAX_ADDRESSES);
  EACH (cache, model->caches->size) {
    const int old = origin(layout, label, LABEL_CACHES, 0, cache);
    names.caches[cache] = before->caches[old];
    EACH (thread, model->threads ? model->threads->size : 0)
      names.threads[cache][thread] =
          before->threads[old][origin(layout, label, LABEL_THREADS, cache, thread)];
  }
  EACH (address, model->addresses->size)
    names.addresses[address] =
        before->addresses[origin(layout, label, LABEL_ADDRESSES, 0, address)];
  return names;
}

Move named_move(const Layout *layout, const Names *names, Move move) {
  const Model *const model = layout->model;
  const Rule *const rule = move.rule;
  Move named = move;
  int cache = 0;
  EACH (i, rule->parameter_count)
    if (rule->parameters[i] == rule->cache) cache = move.arguments[i];
  EACH (i, rule->parameter_count) {
    const Domain *const domain = rule->parameters[i]->domain;
    if (domain == model->caches) named.arguments[i] = names->caches[move.arguments[i]];
    if (domain == model->threads) named.arguments[i] = names->threads[cache][move.arguments[i]];
    if (domain == model->addresses) named.arguments[i] = names->addresses[move.arguments[i]];
  }
  return named;
}
