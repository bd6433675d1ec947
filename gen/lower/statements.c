/* Statements, from the start of a cell or the end of an await to the next await. */
#include "gen/lower/lowering.h"

/* After such a statement, the paths through it cannot simply join again. */
enum { DIVERGES = MAY_AWAIT | MAY_RETURN | MAY_PERFORM };

/* Stands for code that always stalls, which the rule's guard excludes. */
static const Stmt never = {.kind = STMT_BLOCK};
static const Continuation join_here = {.kind = CONTINUE_JOIN};

static const Stmt *run(Lowering *lowering, Site site, const Node *node, const Continuation *then);

static const Stmt *followed_by(const Stmt *first, const Stmt *second) {
  return second == &never ? second : SEQUENCE(first, second);
}

static bool needs_no_storage(const Variable *variable, Value value) {
  if (variable->type == TYPE_EVENT) return true;
  if (variable->assigned || variable->is_timer || variable->most) return false;
  if (variable->type == TYPE_NUMBER) return value.scalar->kind == EXPR_CONSTANT;
  return value.exactly || (value.scalar ? value.scalar : value.holds)->kind == EXPR_CONSTANT;
}

static const Stmt *declare(Lowering *lowering, Site *site, const Variable *variable, Value value) {
  if (site->probing || needs_no_storage(variable, value)) {
    value.type = variable->type;
    bind_local(site, variable, value, (Slot){0});
    return st_empty();
  }
  const Slot slot = temporary_slot(lowering, site, variable);
  bind_local(site, variable, value, slot);
  return write_slot(lowering, site, variable->place, slot, value);
}

static const Stmt *declaration(Lowering *lowering, Site *site, const Node *node) {
  const Value value = node->children.count ? evaluate(lowering, site, child(node, 0))
                                           : zero_value(node->variable->type);
  return declare(lowering, site, node->variable, value);
}

static const Stmt *pass_arguments(Lowering *lowering, Site *site, const Node *call) {
  const Site caller = *site;
  Stmts copies = {0};
  EACH (i, call->children.count)
    PUSH(copies, declare(lowering, site, call->symbol->function->parameters.items[i],
                         evaluate(lowering, &caller, child(call, i))));
  return st_block(&copies);
}

static const Stmt *go_on(Lowering *lowering, Site site, const Continuation *then);

static const Stmt *statements(Lowering *lowering, Site site, const Node *block, int index,
                              const Continuation *then) {
  Stmts done = {0};
  for (; index < block->children.count; index++) {
    const Node *const node = child(block, index);
    if (node->traits & DIVERGES) {
      const Continuation *const rest = NEW_WITH(Continuation, CONTINUE_STATEMENTS, block, index + 1,
                                                scope_depth(&site), 0, then);
      return followed_by(st_block(&done), run(lowering, site, node, rest));
    }
    const Stmt *const stmt = node->kind == NODE_DECLARE ? declaration(lowering, &site, node)
                                                        : run(lowering, site, node, &join_here);
    if (stmt == &never) return stmt;
    PUSH(done, stmt);
  }
  return followed_by(st_block(&done), go_on(lowering, site, then));
}

static const Stmt *go_on(Lowering *lowering, Site site, const Continuation *then) {
  leave_scope(&site, then->depth);
  switch (then->kind) {
  case CONTINUE_STATEMENTS: return statements(lowering, site, then->node, then->index, then->rest);
  case CONTINUE_LOOP:
    if (then->segment != lowering->segment) return run(lowering, site, then->node, then->rest);
    return st_if(evaluate_scalar(lowering, &site, child(then->node, 0)),
                 protocol_failure(lowering, &site, then->node->place,
                                  format("%s goes round a loop without awaiting",
                                         actor_pattern(site.controller)),
                                  NULL),
                 go_on(lowering, site, then->rest));
  case CONTINUE_RETURN: return go_on(lowering, site, then->rest);
  case CONTINUE_FINISH:
    return site.progress ? retire_operation(lowering, &site, site.cell->place) : st_empty();
  default: return st_empty();
  }
}

static const Stmt *branch(Lowering *lowering, Site site, const Expr *test, const Node *then_node,
                          const Continuation *then, const Node *else_node,
                          const Continuation *otherwise) {
  const Stmt *const first =
      expr_is_constant(test, false) ? &never : run(lowering, site, then_node, then);
  if (expr_is_constant(test, true)) return first;
  const Stmt *const second =
      else_node ? run(lowering, site, else_node, otherwise) : go_on(lowering, site, otherwise);
  return first == &never ? second : second == &never ? first : st_if(test, first, second);
}

static const Stmt *for_each(Lowering *lowering, Site site, const Node *node) {
  const int first_inner_var = lowering->system.model->var_limit;
  const Expr *in_range = NULL;
  const Bound *const bound = enter_range(lowering, &site, child(node, 0), &in_range);
  return symmetric_loop(lowering, bound,
                        st_when(in_range, run(lowering, site, node->body, &join_here)),
                        first_inner_var);
}

static const Stmt *with_line(Lowering *lowering, Site site, const Node *node) {
  const Value address = evaluate(lowering, &site, child(node, 0));
  if (address.exactly) {
    site.line = address.exactly;
    return run(lowering, site, node->body, &join_here);
  }
  /* One round at most does anything, so their order cannot matter. The body may change the
     address that it was given, hence the copy. */
  const Slot copy =
      temporary_slot(lowering, &site, &(Variable){.name = "visited", .type = TYPE_ADDRESS});
  const Value visited = read_slot(lowering, copy, TYPE_ADDRESS);
  const Stmt *const none = protocol_failure(
      lowering, &site, node->place,
      format("%s visits an address that was never set", actor_pattern(site.controller)), NULL);
  site.line = ex_bound(visited.member);
  return SEQUENCE(
      copy_to_slot(lowering, copy, address),
      st_when(ex_not(ex_exists(visited.member, visited.holds)), none),
      st_for(visited.member, st_when(visited.holds, run(lowering, site, node->body, &join_here))));
}

static const Stmt *first_entry(Lowering *lowering, Site site, const Node *node) {
  const Record *const queue = child(node, 0)->symbol->record;
  const Entry *const outer = site.entries;
  Slot length;
  const Stmt *chain = st_empty();
  for (int position = queue_of(lowering, &site, queue, &length)->positions->size - 1; position >= 0;
       position--) {
    site.entries = NEW_WITH(Entry, queue, ex_number(position), outer);
    const Expr *const matches = ex_and(ex_binary(EXPR_LESS, ex_number(position), slot_expr(length)),
                                       evaluate_scalar(lowering, &site, child(node, 1)));
    chain = st_if(matches, run(lowering, site, node->body, &join_here), chain);
  }
  return chain;
}

static const Stmt *call(Lowering *lowering, Site site, const Node *node, const Continuation *then) {
  if (node->word == WORD_STALL) return &never;
  if (node->word == WORD_AWAIT || node->word == WORD_WAIT_UNTIL)
    return suspend(lowering, &site, node, then);
  if (!node->word) {
    const Continuation *const back =
        NEW_WITH(Continuation, CONTINUE_RETURN, .depth = scope_depth(&site), .rest = then);
    const Stmt *const arguments = pass_arguments(lowering, &site, node);
    return followed_by(arguments, run(lowering, site, node->symbol->function->body, back));
  }
  const Stmt *const done = node->word == WORD_FOR_EACH    ? for_each(lowering, site, node)
                           : node->word == WORD_WITH_LINE ? with_line(lowering, site, node)
                           : node->word == WORD_FIRST     ? first_entry(lowering, site, node)
                                                          : lower_action(lowering, &site, node);
  return followed_by(done, go_on(lowering, site, then));
}

static const Stmt *run_node(Lowering *lowering, Site site, const Node *node,
                            const Continuation *then) {
  switch (node->kind) {
  case NODE_BLOCK: return statements(lowering, site, node, 0, then);
  case NODE_IF:
    return branch(lowering, site, evaluate_scalar(lowering, &site, child(node, 0)), child(node, 1),
                  then, child(node, 2), then);
  case NODE_WHILE: {
    const Continuation *const again =
        NEW_WITH(Continuation, CONTINUE_LOOP, node, 0, scope_depth(&site), lowering->segment, then);
    return branch(lowering, site, evaluate_scalar(lowering, &site, child(node, 0)), child(node, 1),
                  again, NULL, then);
  }
  case NODE_RETURN:
    while (then->kind != CONTINUE_RETURN && then->rest) then = then->rest;
    return go_on(lowering, site, then);
  case NODE_ASSIGN: {
    const Slot target = target_slot(lowering, &site, child(node, 0));
    const Stmt *const write =
        write_slot(lowering, &site, node->span, target, evaluate(lowering, &site, child(node, 1)));
    return followed_by(write, go_on(lowering, site, then));
  }
  default: return call(lowering, site, node, then);
  }
}

static const Stmt *run(Lowering *lowering, Site site, const Node *node, const Continuation *then) {
  descend(lowering, node);
  const Stmt *const stmt = run_node(lowering, site, node, then);
  lowering->depth--;
  return stmt;
}

/* When code stalls, returns or falls through, in each case before it has had any effect. */
typedef struct {
  const Expr *stalls, *returns, *falls;
} Exits;

static Exits probe(Lowering *lowering, Site *site, const Node *node) {
  const Expr *const no = ex_bool(false), *const yes = ex_bool(true);
  Exits exits = {no, no, no};
  Site inner = *site;
  descend(lowering, node);
  if (node->kind == NODE_BLOCK) {
    exits.falls = yes;
    for (int i = 0; i < node->children.count && !expr_is_constant(exits.falls, false); i++) {
      const Exits next = probe(lowering, &inner, child(node, i));
      exits = (Exits){ex_or(exits.stalls, ex_and(exits.falls, next.stalls)),
                      ex_or(exits.returns, ex_and(exits.falls, next.returns)),
                      ex_and(exits.falls, next.falls)};
    }
  } else if (node->kind == NODE_IF) {
    const Expr *const test = evaluate_scalar(lowering, site, child(node, 0));
    const Exits then = probe(lowering, &inner, child(node, 1));
    const Exits otherwise = probe(lowering, &inner, child(node, 2));
    exits = (Exits){ex_choice(test, then.stalls, otherwise.stalls),
                    ex_choice(test, then.returns, otherwise.returns),
                    ex_choice(test, then.falls, otherwise.falls)};
  } else if (node->kind == NODE_DECLARE) {
    declaration(lowering, site, node);
    exits.falls = yes;
  } else if (node->kind == NODE_RETURN) {
    exits.returns = yes;
  } else if (node->word == WORD_STALL) {
    exits.stalls = yes;
  } else if (node->kind == NODE_CALL && !node->word) {
    pass_arguments(lowering, &inner, node);
    const Exits body = probe(lowering, &inner, node->symbol->function->body);
    exits = (Exits){body.stalls, no, ex_or(body.falls, body.returns)};
  }
  lowering->depth--;
  return exits;
}

/* The message leaves the network before the code runs, so the code works on a copy of it. */
static Segment segment(Lowering *lowering, Site site, const Node *node, const Continuation *then,
                       const Binding *message, const Stmt *consume) {
  Site probed = site;
  probed.probing = true;
  Stmts entry = {0};
  for (; message; message = message->outer) {
    const Value value = read_slot(lowering, message->slot, message->variable->type);
    const Slot copy = temporary_slot(lowering, &site, message->variable);
    bind_local(&probed, message->variable, value, message->slot);
    bind_local(&site, message->variable, value, copy);
    PUSH(entry, copy_to_slot(lowering, copy, value));
  }
  PUSH(entry, consume);
  const Expr *const stalls =
      node && node->traits & MAY_STALL ? probe(lowering, &probed, node).stalls : ex_bool(false);
  const Stmt *const body = node ? run(lowering, site, node, then) : go_on(lowering, site, then);
  return (Segment){stalls, body == &never ? st_empty() : SEQUENCE(st_block(&entry), body)};
}

Segment start_cell(Lowering *lowering, Site site, const Binding *message, const Stmt *consume) {
  static const Continuation finish = {.kind = CONTINUE_FINISH};
  const Node *const body = site.cell->body;
  if (body->traits & READS_REQUESTER)
    bind_local(&site, lowering->requester, site.sender, (Slot){0});
  const Stmt *const note =
      st_note((Note){.kind = NOTE_CELL,
                     .number = site.cell->id,
                     .text = lowering->system.protocol->events.items[site.event].name},
              site.line ? OPERANDS(state_of(lowering, &site), line_await(lowering, &site))
                        : OPERANDS(NULL));
  return segment(lowering, site, body, &finish, message, SEQUENCE(consume, note));
}

Segment resume_point(Lowering *lowering, const Point *point, Value sender, const Binding *message,
                     const Stmt *consume) {
  Site site = site_after(lowering, point);
  site.sender = sender;
  lowering->segment++;
  const Node *const await = point->await;
  const Expr *const ready = await->word == WORD_WAIT_UNTIL
                                ? evaluate_scalar(lowering, &site, child(await, 0))
                                : ex_bool(true);
  Segment resumed = segment(lowering, site, await->body, point->then, message,
                            SEQUENCE(consume, st_set(await_of(lowering, &site), 0)));
  resumed.stalls = ex_or(ex_not(ready), resumed.stalls);
  return resumed;
}
