#include "verify/proof/views/cache_order.h"

/* `keys` has a list for each cache. */
static void add_quantifier_keys(const Encoder *encoder, const Wire *state, const Expr *expr,
                                Wires *keys) {
  if (expr->kind != EXPR_EXISTS && expr->kind != EXPR_FORALL && expr->kind != EXPR_COUNT) {
    EACH (i, expr->operand_count) add_quantifier_keys(encoder, state, expr->operands[i], keys);
    return;
  }
  const Expr *const body = expr->operands[0];
  EACH (value, member_count(encoder, expr->bound->domain)) {
    encoder->bounds[expr->bound->id] = value;
    if (expr->bound->domain->kind == DOMAIN_CACHE)
      PUSH(keys[value],
           negated_if(expr->kind == EXPR_FORALL, encode_condition(encoder, state, body)));
    else
      add_quantifier_keys(encoder, state, body, keys);
  }
}

Wire caches_are_sorted(const Encoder *encoder, const Wire *state, int first, const Expr *leading) {
  Circuit *const circuit = encoder->circuit;
  Wires *const keys = NEW_ARRAY(Wires, encoder->caches);
  if (leading) add_quantifier_keys(encoder, state, leading, keys);
  EACH (i, encoder->reads->count)
    EACH (cache, encoder->caches) PUSH(keys[cache], state[encoder->reads->items[i] + cache]);
  Wire sorted = ALWAYS;
  for (int cache = first + 1; cache < encoder->caches; cache++) {
    Wire in_order = ALWAYS;
    for (int i = keys[cache].count - 1; i >= 0; i--) {
      const Wire earlier = keys[cache - 1].items[i], later = keys[cache].items[i];
      in_order = wire_and(circuit, wire_implies(circuit, later, earlier),
                          wire_implies(circuit, wire_implies(circuit, earlier, later), in_order));
    }
    sorted = wire_and(circuit, sorted, wire_implies(circuit, encoder->present[cache], in_order));
  }
  return sorted;
}
