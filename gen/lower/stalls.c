/* When a step stalls. stall() comes before any effect, so that is a condition on the state before
   the step, and goes into the rule's guard:

     if (line.dirty) return;  if (full(q)) stall();  ...     stalls if  !line.dirty && full(q) */
#include "gen/lower/lowering.h"

/* When code stalls, returns or falls through, in each case before it has had any effect. */
typedef struct {
  const Expr *stalls, *returns, *falls;
  const Stmt *counts; /* Of the branches that it takes until then. */
} Exits;

static Exits probe(Lowering *lowering, Site *site, const Node *node);

/* `exits`, and then the statements of a block from `index` on. */
static Exits probe_rest(Lowering *lowering, Site *site, Exits exits, const Node *block, int index) {
  for (; index < block->children.count && !expr_is_constant(exits.falls, false); index++) {
    const Exits next = probe(lowering, site, child(block, index));
    exits = (Exits){.stalls = ex_or(exits.stalls, ex_and(exits.falls, next.stalls)),
                    .returns = ex_or(exits.returns, ex_and(exits.falls, next.returns)),
                    .falls = ex_and(exits.falls, next.falls),
                    .counts = SEQUENCE(exits.counts, st_when(exits.falls, next.counts))};
  }
  return exits;
}

static Exits probe(Lowering *lowering, Site *site, const Node *node) {
  const Expr *const no = ex_bool(false), *const yes = ex_bool(true);
  Exits exits = {.stalls = no, .returns = no, .falls = no, .counts = st_empty()};
  Site inner = *site;
  descend(lowering, node);
  if (node->kind == NODE_BLOCK) {
    exits.falls = yes;
    exits = probe_rest(lowering, &inner, exits, node, 0);
  } else if (node->kind == NODE_IF) {
    const Expr *const test = evaluate_scalar(lowering, site, child(node, 0));
    const Exits then = probe(lowering, &inner, child(node, 1));
    const Exits otherwise = probe(lowering, &inner, child(node, 2));
    exits = (Exits){.stalls = ex_choice(test, then.stalls, otherwise.stalls),
                    .returns = ex_choice(test, then.returns, otherwise.returns),
                    .falls = ex_choice(test, then.falls, otherwise.falls),
                    .counts =
                        st_if(test, SEQUENCE(count_branch(lowering, child(node, 1)), then.counts),
                              SEQUENCE(count_branch(lowering, child(node, 2)), otherwise.counts))};
  } else if (node->kind == NODE_DECLARE) {
    lower_declaration(lowering, site, node);
    exits.falls = yes;
  } else if (node->kind == NODE_RETURN) {
    exits.returns = yes;
  } else if (node->word == WORD_STALL) {
    exits.stalls = yes;
  } else if (node->kind == NODE_CALL && !node->word) {
    pass_arguments(lowering, &inner, node);
    const Exits body = probe(lowering, &inner, node->symbol->function->body);
    exits.stalls = body.stalls;
    exits.counts = body.counts;
    exits.falls = ex_or(body.falls, body.returns);
  }
  limit_unrolled(lowering, node->place, exits.falls);
  lowering->depth--;
  return exits;
}

/* After a return from the body of an AWAIT, the callers may still stall. */
static Exits probe_callers(Lowering *lowering, Site *site, Exits exits, const Continuation *then) {
  exits.falls = ex_bool(false);
  for (; then; then = then->rest) {
    leave_scope(site, then->depth);
    if (then->kind == CONTINUE_STATEMENTS) {
      exits = probe_rest(lowering, site, exits, then->node, then->index);
    } else if (then->kind == CONTINUE_RETURN) {
      exits.falls = ex_or(exits.falls, exits.returns);
      exits.returns = ex_bool(false);
    } else {
      exits.falls = ex_bool(false);
    }
  }
  return exits;
}

Segment when_stalled(Lowering *lowering, Site site, const Node *node, const Continuation *then) {
  if (!node || !(site.cell->body->traits & MAY_STALL) || !(node->traits & (MAY_STALL | MAY_RETURN)))
    return (Segment){.stalls = ex_bool(false)};
  const int first_check = lowering->range_checks.count;
  site.probing = true;
  const Exits exits = probe_callers(lowering, &site, probe(lowering, &site, node), then);
  lowering->range_checks.count = first_check; /* A step that does not happen does not fail. */
  limit_unrolled(lowering, node->place, exits.stalls);
  const Stmt *const counts = SEQUENCE(count_branch(lowering, node), exits.counts);
  return (Segment){.stalls = exits.stalls, .counts = st_when(exits.stalls, counts)};
}
