/* Statements, from the start of a cell or the end of an await to the next await. */
#include "gen/lower/lowering.h"

/* After such a statement, the paths through it cannot simply join again. */
enum { DIVERGES = MAY_AWAIT | MAY_RETURN | MAY_PERFORM | MAY_BROADCAST };

/* Stands for code that always stalls, which the rule's guard excludes. */
static const Stmt never = {.kind = STMT_BLOCK};
static const Continuation join_here = {.kind = CONTINUE_JOIN};

static const Stmt *run(Lowering *lowering, Site site, const Node *node, const Continuation *then);

static const Stmt *followed_by(const Stmt *first, const Stmt *second) {
  return second == &never ? second : SEQUENCE(first, second);
}

static const Stmt *go_on(Lowering *lowering, Site site, const Continuation *then);

static const Stmt *statements(Lowering *lowering, Site site, const Node *block, int index,
                              const Continuation *then) {
  Stmts done = {0};
  for (; index < block->children.count; index++) {
    const Node *const node = child(block, index);
    if (node->traits & DIVERGES) {
      const Continuation *const rest =
          NEW_WITH(Continuation, .kind = CONTINUE_STATEMENTS, .node = block, .index = index + 1,
                   .depth = scope_depth(&site), .rest = then);
      return followed_by(st_block(&done), run(lowering, site, node, rest));
    }
    const Stmt *const stmt = node->kind == NODE_DECLARE ? lower_declaration(lowering, &site, node)
                                                        : run(lowering, site, node, &join_here);
    if (stmt == &never) return stmt;
    PUSH(done, stmt);
  }
  return followed_by(st_block(&done), go_on(lowering, site, then));
}

/* The end of a round that began in this step. A step must end, so there is no other. */
static const Stmt *end_of_idle_round(Lowering *lowering, Site site, const Continuation *loop) {
  const int first = lowering->range_checks.count;
  const Expr *const again = evaluate_scalar(lowering, &site, child(loop->node, 0));
  const Stmt *const checks = take_range_checks(lowering, &site, first);
  const Stmt *const rest = go_on(lowering, site, loop->rest);
  const Stmt *const spins =
      misdeed(lowering, &site, loop->node->place, "goes round a loop without awaiting");
  return SEQUENCE(checks, st_if(again, spins, rest));
}

static const Stmt *go_on(Lowering *lowering, Site site, const Continuation *then) {
  leave_scope(&site, then->depth);
  switch (then->kind) {
  case CONTINUE_STATEMENTS: return statements(lowering, site, then->node, then->index, then->rest);
  case CONTINUE_LOOP:
    return then->segment == lowering->segment ? end_of_idle_round(lowering, site, then)
                                              : run(lowering, site, then->node, then->rest);
  case CONTINUE_RETURN: return go_on(lowering, site, then->rest);
  case CONTINUE_FINISH: return end_operation(lowering, &site);
  default: return st_empty();
  }
}

static const Stmt *run_arm(Lowering *lowering, Site site, const Node *arm,
                           const Continuation *then) {
  return followed_by(count_branch(lowering, arm), run(lowering, site, arm, then));
}

static const Stmt *branch(Lowering *lowering, Site site, const Expr *test, const Node *then_node,
                          const Continuation *then, const Node *else_node,
                          const Continuation *otherwise) {
  const unsigned taken_before = lowering->choices_taken;
  const Stmt *const first =
      expr_is_constant(test, false) ? &never : run_arm(lowering, site, then_node, then);
  if (expr_is_constant(test, true)) return first;
  const unsigned taken_by_first = lowering->choices_taken;
  lowering->choices_taken = taken_before;
  const Stmt *const second =
      else_node ? run_arm(lowering, site, else_node, otherwise) : go_on(lowering, site, otherwise);
  lowering->choices_taken |= taken_by_first;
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

static const Stmt *at_own_line(Lowering *lowering, Site site, const Node *node) {
  const Stmt *const body = run(lowering, site, node->body, &join_here);
  if (!is_bank(site.controller)) return body;
  corrected(lowering, 3, "WITH_LINE in a bank");
  return st_if(has_line(lowering, &site), body,
               misdeed(lowering, &site, node->place, "visits {1}, which is in another bank"));
}

static const Stmt *with_line(Lowering *lowering, Site site, const Node *node) {
  const Value address = evaluate(lowering, &site, child(node, 0));
  site.outside = arena_copy(&site, sizeof site);
  if (address.exactly) {
    site.line = address.exactly;
    return at_own_line(lowering, site, node);
  }
  /* One round at most does anything, so their order cannot matter. The body may change the
     address that it was given, hence the copy. */
  const Slot copy =
      temporary_slot(lowering, &site, &(Variable){.name = "visited", .type = TYPE_ADDRESS});
  const Value visited = read_slot(lowering, copy, TYPE_ADDRESS);
  const Stmt *const none =
      misdeed(lowering, &site, node->place, "visits an address that was never set");
  site.line = ex_bound(visited.member);
  return SEQUENCE(
      copy_to_slot(lowering, copy, address),
      st_when(ex_not(ex_exists(visited.member, visited.holds)), none),
      st_for(visited.member, st_when(visited.holds, at_own_line(lowering, site, node))));
}

static const Stmt *first_entry(Lowering *lowering, Site site, const Node *node) {
  const Record *const queue = child(node, 0)->symbol->record;
  const Site *const outer = arena_copy(&site, sizeof site);
  Slot length;
  const Stmt *chain = st_empty();
  for (int position = ordered_queue(lowering, &site, child(node, 0), &length)->positions->size - 1;
       position >= 0; position--) {
    site.entries = NEW_WITH(Entry, .queue = queue, .position = ex_number(position), .site = outer,
                            .outer = outer->entries);
    const int first = lowering->range_checks.count;
    const Expr *const present = ex_less(ex_number(position), slot_expr(length));
    const Expr *const matches = ex_and(present, evaluate_scalar(lowering, &site, child(node, 1)));
    const Stmt *const checks = st_when(present, take_range_checks(lowering, &site, first));
    chain = SEQUENCE(checks, st_if(matches, run(lowering, site, node->body, &join_here), chain));
  }
  return chain;
}

static const Stmt *call(Lowering *lowering, Site site, const Node *node, const Continuation *then) {
  if (node->word == WORD_STALL) return &never;
  if (node->word == WORD_AWAIT || node->word == WORD_WAIT_UNTIL)
    return suspend(lowering, &site, node, then);
  if (!node->word) {
    const Continuation *const back =
        NEW_WITH(Continuation, .kind = CONTINUE_RETURN, .depth = scope_depth(&site), .rest = then);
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
        NEW_WITH(Continuation, .kind = CONTINUE_LOOP, .node = node, .depth = scope_depth(&site),
                 .segment = lowering->segment, .rest = then);
    return branch(lowering, site, evaluate_scalar(lowering, &site, child(node, 0)), child(node, 1),
                  again, NULL, then);
  }
  case NODE_RETURN:
    while (then->kind != CONTINUE_RETURN && then->rest) then = then->rest;
    return go_on(lowering, site, then);
  case NODE_ASSIGN: {
    const Stmt *const write = lower_assignment(lowering, &site, node);
    return followed_by(write, go_on(lowering, site, then));
  }
  default: return call(lowering, site, node, then);
  }
}

static const Stmt *run(Lowering *lowering, Site site, const Node *node, const Continuation *then) {
  descend(lowering, node);
  const int first = lowering->range_checks.count;
  const Stmt *const stmt = run_node(lowering, site, node, then);
  lowering->depth--;
  /* Inner statements have taken their own checks, so these are of this one's expressions. */
  if (lowering->range_checks.count == first) return stmt;
  return followed_by(take_range_checks(lowering, &site, first), stmt);
}

static const Binding *bind_field(const Binding *fields, const Variable *field, Slot slot) {
  return NEW_WITH(Binding, .variable = field, .slot = slot, .outer = fields);
}

/* The message leaves the network before the code runs, so the code works on a copy of it. */
static Segment segment(Lowering *lowering, Site site, const Node *node, const Continuation *then,
                       const Binding *message, const Stmt *consume) {
  Site probed = site;
  probed.message = message;
  if (site.has_waited) probed.woken = site.line;
  Stmts entry = {0};
  for (; message; message = message->outer) {
    const Value value = read_slot(lowering, message->slot, message->variable->type);
    const Slot copy = temporary_slot(lowering, &site, message->variable);
    site.message = bind_field(site.message, message->variable, copy);
    PUSH(entry, copy_to_slot(lowering, copy, value));
  }
  site.locals = copy_restarted_locals(lowering, &site, site.locals, &entry);
  PUSH(entry, consume);
  Segment made = when_stalled(lowering, probed, node, then);
  const Stmt *const body = node ? run(lowering, site, node, then) : go_on(lowering, site, then);
  made.body =
      body == &never ? st_empty() : SEQUENCE(st_block(&entry), count_branch(lowering, node), body);
  return made;
}

void begin_segment(Lowering *lowering) { lowering->segment = ++lowering->segments; }

Segment start_cell(Lowering *lowering, Site site, const Binding *message, const Stmt *consume) {
  static const Continuation finish = {.kind = CONTINUE_FINISH};
  const Node *const body = site.cell->body;
  site.received = site.event;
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

Segment resume_point(Lowering *lowering, const Point *point, Site site, const Binding *message,
                     const Stmt *consume) {
  begin_segment(lowering);
  const Node *const await = point->await;
  if (await->traits & MAY_RETURN) corrected(lowering, 2, "return inside AWAIT");
  const int first = lowering->range_checks.count;
  const Expr *ready = await->word == WORD_WAIT_UNTIL
                          ? evaluate_scalar(lowering, &site, child(await, 0))
                          : ex_bool(true);
  for (int i = first; i < lowering->range_checks.count; i++)
    ready = ex_or(ready, lowering->range_checks.items[i].fails);
  const Stmt *const checks = take_range_checks(lowering, &site, first);
  Segment resumed = segment(lowering, site, await->body, point->then, message,
                            SEQUENCE(checks, consume, st_set(await_of(lowering, &site), 0)));
  resumed.stalls = ex_or(ex_not(ready), resumed.stalls);
  return resumed;
}
