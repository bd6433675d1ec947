#include "gen/dsl/check.h"

#include "base/stop.h"

enum { MAX_VISITS = 2000000 };
#define ANY_STATE (~(Mask)0)
/* In place of messages that an error has lost, so that reading them gives no further one. */
#define UNKNOWN_MESSAGE BIT(PHASE_STABLE)

typedef struct {
  const Node *node;
  Mask messages;
} FieldRead;

typedef struct {
  Protocol *protocol;
  Diagnostics *diagnostics;
  LIST(FieldRead) reads;
  Mask sent;         /* The messages that some cell in force sends. */
  Nodes comparisons; /* Of states or events, each once. */
  int visits, depth;
} Walker;

typedef struct Argument {
  const Variable *parameter;
  Mask events;
  const struct Argument *outer;
} Argument;

/* What surrounds a node. */
typedef struct {
  const Cell *cell;                     /* NULL in an invariant. */
  const Controller *controller;         /* NULL at the top of an invariant. */
  bool has_line, has_thread, has_cache; /* The last: within a quantifier over a cache. */
  const char *cannot_await;             /* Why not, or NULL. */
  const char *cannot_choose;            /* Likewise. */
  bool in_walk, waits_on_line;          /* The second: in a condition for which this line waits. */
  const Argument *arguments;            /* The messages that parameters stand for. */
} Context;

/* What may have happened before a node. */
typedef struct {
  Mask messages;         /* The message at hand is one of these; 0 if there may be none. */
  Mask states;           /* Those that the line may be in. */
  const Record *snooped; /* The bus whose request has brought this code to run, or NULL. */
  const Record *asked;   /* The bus on which this step has sent, or NULL. */
  bool effects;
  bool reachable;
} Flow;

typedef struct {
  Flow onward, returned;
} Flows;

static void walk(Walker *walker, const Context *context, Flows *flows, Node *node);

static Flow either(Flow left, Flow right) {
  if (!left.reachable || !right.reachable) return left.reachable ? left : right;
  return (Flow){.messages = left.messages && right.messages ? left.messages | right.messages : 0,
                .states = left.states | right.states,
                .snooped = left.snooped == right.snooped ? left.snooped : NULL,
                .asked = left.asked == right.asked ? left.asked : NULL,
                .effects = left.effects || right.effects,
                .reachable = true};
}

static void require(Walker *walker, const Node *node, bool holds, const char *problem,
                    const char *remedy) {
  if (!holds) diagnose(walker->diagnostics, node->place, remedy, "%s", problem);
}

/* The bus on which all these messages go, or NULL. */
static const Record *common_bus(const Walker *walker, Mask messages) {
  const Record *bus = NULL;
  EACH (event, walker->protocol->events.count) {
    const Record *const own = walker->protocol->events.items[event].bus;
    if (!HAS(messages, event)) continue;
    if (!own || (bus && own != bus)) return NULL;
    bus = own;
  }
  return bus;
}

static bool needs_controller(Walker *walker, const Context *context, const Node *node) {
  require(walker, node, context->controller, "no controller is named here",
          "put this inside SOME, EVERY or COUNT over a controller");
  return context->controller;
}

static void needs_line(Walker *walker, const Context *context, const Node *node) {
  require(walker, node, context->has_line, "a fence has no line",
          "put this inside FOR_EACH(lines), SOME(lines, ...) or the like");
}

static void needs_message(Walker *walker, const Flows *flows, const Node *node) {
  require(walker, node, flows->onward.messages || !flows->onward.reachable,
          format("'%s' is read where there is no message", node_text(node)),
          "a message lasts from the start of its cell to the first await, or through an AWAIT's "
          "body; keep it in a local, or use requester");
}

/* The caches snoop at the same time, so none can see what the others answer. */
static void read_wire(Walker *walker, const Context *context, const Flow *flow, const Node *node) {
  const Record *const bus = node->symbol->record;
  const bool home_snoops = flow->snooped == bus && !context->controller->is_cache;
  require(walker, node, flow->asked == bus || home_snoops || !flow->reachable,
          format("'%s' is read where the wires have no answer", node_text(node)),
          format("read it after send(%s, ...) and before any await, or in a home's cell for that "
                 "request",
                 bus->name));
}

static void use_record(Walker *walker, const Context *context, const Flows *flows,
                       const Node *node) {
  const Record *const record = node->symbol->record;
  if (record->extent == PER_BUS) {
    if (node->variable) read_wire(walker, context, &flows->onward, node);
    return;
  }
  if (record->extent == PER_MESSAGE) {
    needs_message(walker, flows, node);
    if (node->variable) PUSH(walker->reads, (FieldRead){node, flows->onward.messages});
    return;
  }
  if (!needs_controller(walker, context, node)) return;
  require(walker, node, record->controllers >> context->controller->index & 1,
          format("'%s' belongs to %s, and this runs in %s", record->name, record->controller->name,
                 context->controller->name),
          "controllers share data by messages");
  if (record->extent == PER_LINE) needs_line(walker, context, node);
  if (record->extent == PER_THREAD)
    require(walker, node, context->has_thread, "there is no thread here",
            "use it in an operation's cell, or inside FOR_EACH(threads)");
}

static void name(Walker *walker, const Context *context, const Flows *flows, const Node *node) {
  const Word word = node->word;
  const Symbol *const symbol = node->symbol;
  if (word == WORD_HERE || word == WORD_STATE || word == WORD_BUSY || word == WORD_MEMORY)
    needs_line(walker, context, node);
  if (word == WORD_STATE || word == WORD_BUSY || word == WORD_SELF || word == WORD_THREADS)
    needs_controller(walker, context, node);
  if (word == WORD_SELF && !context->cell && context->controller && !context->has_cache &&
      !is_bundled(node->place.source))
    add_warning(&walker->protocol->warnings, node->place,
                "'self' is the home here, as no quantifier over a cache surrounds it");
  if (word == WORD_THREADS && context->controller)
    require(walker, node, context->controller->is_cache, "a home has no threads",
            "walk them in a CACHE");
  if (word == WORD_SENDER || word == WORD_RECEIVED) needs_message(walker, flows, node);
  if (word == WORD_BUSY && context->waits_on_line)
    add_warning(&walker->protocol->warnings, node->place,
                "'busy' is always true here: the line is busy for as long as WAIT_UNTIL waits");
  if (word == WORD_THIS_WORD)
    require(walker, node,
            context->cell && (context->cell->events & ALL_OPERATIONS & ~FENCES ||
                              may_complete_late(walker->protocol, context->cell)),
            "'this_word' is read where there is no operation",
            "read it at the cache, and send it in a field");
  if (word == WORD_EVENT)
    require(walker, node, context->cell, "an invariant has no event", "use it in a cell");
  if (word == WORD_REQUESTER)
    require(walker, node,
            context->cell && all_of_kind(walker->protocol, context->cell->events, EVENT_MESSAGE),
            "'requester' is read where there is no message",
            "it is the sender of the message that starts a cell");
  if (word == WORD_QUIESCENT)
    require(walker, node, !context->cell, "no controller can know whether all is quiescent",
            "use it in an INVARIANT");
  if (symbol && symbol->kind == SYMBOL_STATE && needs_controller(walker, context, node))
    state_set(context->controller, node, walker->diagnostics);
  if (symbol && symbol->kind == SYMBOL_RECORD) use_record(walker, context, flows, node);
}

static Mask given_for(const Context *context, const Variable *parameter) {
  for (const Argument *argument = context->arguments; argument; argument = argument->outer)
    if (argument->parameter == parameter) return argument->events;
  return 0;
}

/* Those of an AWAIT or event_in. */
static Mask events_in_set(const Context *context, const Node *call) {
  Mask events = call->events;
  EACH (i, call->set_parameters.count) events |= given_for(context, call->set_parameters.items[i]);
  return events;
}

/* The events that an expression of that type may stand for. */
static Mask events_of(const Context *context, const Flows *flows, const Node *node) {
  if (node->type != TYPE_EVENT) return 0;
  if (node->word == WORD_RECEIVED) return flows->onward.messages;
  if (node->word == WORD_EVENT) return context->cell ? context->cell->events : 0;
  return node->symbol ? BIT(node->symbol->event) : given_for(context, node->variable);
}

static void function_call(Walker *walker, const Context *context, Flows *flows, const Node *node) {
  const Function *const called = node->symbol->function;
  Context inner = *context;
  EACH (i, node->children.count) {
    walk(walker, context, flows, child(node, i));
    if (child(node, i)->type == TYPE_EVENT)
      inner.arguments =
          NEW_WITH(Argument, .parameter = called->parameters.items[i],
                   .events = events_of(context, flows, child(node, i)), .outer = inner.arguments);
  }
  Flows body = {.onward = flows->onward};
  walk(walker, &inner, &body, called->body);
  flows->onward = either(body.onward, body.returned);
}

static void check_route(Walker *walker, const Node *send, const Event *message) {
  const Record *const bus = bus_of(send);
  if (message->kind != EVENT_MESSAGE || message->bus == bus) return;
  if (message->bus)
    diagnose(walker->diagnostics, child(send, 0)->span,
             format("write send(%s, %s)", message->bus->name, message->name), "%s goes on %s",
             message->name, message->bus->name);
  else
    diagnose(walker->diagnostics, child(send, 1)->span,
             format("add it to the messages of BUS(%s, ...)", bus->name), "%s does not go on %s",
             message->name, bus->name);
}

static void send_call(Walker *walker, const Context *context, Flows *flows, const Node *node) {
  const Mask events = events_of(context, flows, child(node, 1));
  require(walker, child(node, 1), all_of_kind(walker->protocol, events, EVENT_MESSAGE),
          "this is not a message", "name what MESSAGES declares");
  walker->sent |= events;
  if (bus_of(node)) flows->onward.asked = bus_of(node);
  EACH (event, walker->protocol->events.count)
    if (HAS(events, event)) check_route(walker, node, &walker->protocol->events.items[event]);
  EACH (event, walker->protocol->events.count)
    for (int i = 2; HAS(events, event) && i < node->children.count; i++) {
      Variables *const fields = &walker->protocol->events.items[event].fields;
      Variable *const field =
          child(node, i)->kind == NODE_DESIGNATED ? child(node, i)->variable : NULL;
      if (field && !find_variable(fields, field->name)) PUSH(*fields, field);
    }
}

static void await(Walker *walker, const Context *context, Flows *flows, Node *node) {
  if (context->cannot_await)
    diagnose(walker->diagnostics, node->place,
             "await in a cell for stable states, outside any walk; start(Event) runs a cell on "
             "another line",
             "%s", context->cannot_await);
  const Mask awaited = events_in_set(context, node);
  node->ever_awaited |= awaited;
  require(walker, child(node, 0), all_of_kind(walker->protocol, awaited, EVENT_MESSAGE),
          "this is given what is not a message", "await what MESSAGES declares");
  flows->onward =
      (Flow){.messages = awaited || node->word != WORD_AWAIT ? awaited : UNKNOWN_MESSAGE,
             .states = ANY_STATE,
             .snooped = common_bus(walker, awaited),
             .effects = node->word == WORD_WAIT_UNTIL,
             .reachable = flows->onward.reachable};
  if (node->word == WORD_AWAIT) {
    needs_line(walker, context, node);
    if (node->body) walk(walker, context, flows, node->body);
  } else {
    Context inner = *context;
    inner.waits_on_line = true;
    inner.cannot_choose = "a condition to wait for cannot choose";
    walk(walker, &inner, flows, child(node, 0));
  }
  flows->onward.messages = 0;
  flows->onward.effects = true;
}

/* FOR_EACH, the quantifiers and the like: the rest of the call sees another line or entry. */
static void visit(Walker *walker, const Context *context, Flows *flows, const Node *node) {
  Node *const over = child(node, 0);
  Context inner = *context;
  inner.in_walk = true;
  inner.cannot_await = format("%s cannot await inside", node->text);
  inner.cannot_choose = format("%s cannot choose inside", node->text);
  walk(walker, context, flows, over);
  if (over->word == WORD_LINES || over->word == WORD_OTHER_LINES || node->word == WORD_AT ||
      node->word == WORD_WITH_LINE) {
    inner.has_line = true;
    inner.waits_on_line = false;
  } else if (over->word == WORD_THREADS) {
    inner.has_thread = true;
  } else if (over->symbol && over->symbol->kind == SYMBOL_CONTROLLER) {
    require(walker, over, !context->cell, "a controller cannot look into another",
            "send a message, or use this in an INVARIANT");
    inner.controller = over->symbol->controller;
    inner.has_thread = false;
    inner.has_cache |= inner.controller->is_cache;
  }
  if (node->children.count > 1) walk(walker, &inner, flows, child(node, 1));
  if (!node->body) return;
  require(walker, node, !(node->body->traits & MAY_RETURN),
          format("%s cannot be left by return", node->text), "use if instead");
  flows->onward.effects = true;
  flows->onward.states = ANY_STATE;
  const Flow before = flows->onward;
  walk(walker, &inner, flows, node->body);
  flows->onward = before;
}

static void operation_call(Walker *walker, const Context *context, const Node *node) {
  const Mask allowed = node->word == WORD_REFUSE   ? BIT(OP_STORE_CONDITIONAL)
                       : node->word == WORD_RETIRE ? ALL_OPERATIONS
                                                   : ALL_OPERATIONS & ~FENCES;
  if (node->word != WORD_REFUSE && context->cell &&
      may_complete_late(walker->protocol, context->cell))
    return;
  /* A function may test `event` first, so lowering judges the rest. */
  require(walker, node,
          context->cell && (!context->cell->events || context->cell->events & allowed),
          format("there is no operation to %s here", node->text),
          node->word == WORD_REFUSE ? "only a StoreConditional can be refused"
                                    : "use it in a cache's cell for a load, a store or a message; "
                                      "another controller uses perform_for");
}

static void word_call(Walker *walker, const Context *context, Flows *flows, Node *node) {
  const Word word = node->word;
  if (word == WORD_AWAIT || word == WORD_WAIT_UNTIL) {
    await(walker, context, flows, node);
    return;
  }
  if (node->body || word == WORD_AT || word == WORD_SOME || word == WORD_EVERY ||
      word == WORD_COUNT) {
    visit(walker, context, flows, node);
    return;
  }
  if (word != WORD_IN && word != WORD_EVENT_IN)
    EACH (i, node->children.count) walk(walker, context, flows, child(node, i));
  const bool performs = word == WORD_PERFORM || word == WORD_REFUSE || word == WORD_RETIRE;
  if (word == WORD_SEND || word == WORD_NEXT || word == WORD_START || word == WORD_IN ||
      word == WORD_PERFORM_FOR)
    needs_line(walker, context, node);
  if (word == WORD_IN && needs_controller(walker, context, node))
    state_set(context->controller, child(node, 0), walker->diagnostics);
  if (word == WORD_EVENT_IN)
    require(walker, node, context->cell, "an invariant has no event", "use it in a cell");
  if (word == WORD_NEXT || word == WORD_START) flows->onward.states = ANY_STATE;
  if (word == WORD_SEND) send_call(walker, context, flows, node);
  if (word == WORD_START)
    require(walker, child(node, 0),
            all_of_kind(walker->protocol, events_of(context, flows, child(node, 0)), EVENT_STARTED),
            "this event cannot be started", "name what EVENTS declares");
  if (performs) operation_call(walker, context, node);
  if (performs || word == WORD_PERFORM_FOR)
    require(walker, node, !context->in_walk, format("%s cannot stand inside a walk", node->text),
            "copy the value to a local, and perform on that");
  if (word == WORD_CHOOSE)
    require(walker, node, !context->cannot_choose, context->cannot_choose,
            "choose into a local beforehand");
  if (word == WORD_STALL) {
    require(walker, node, !flows->onward.reachable || !flows->onward.effects,
            "stall() comes after something has been done",
            "stall first in a cell or an AWAIT's body; later, use WAIT_UNTIL");
    require(walker, node, !context->cell || (!HAS(context->cell->events, EVENT_TICK)),
            "time cannot stall", "use if instead");
    flows->onward.reachable = false;
  }
  if (node->type == TYPE_VOID || word == WORD_CHOOSE) flows->onward.effects = true;
}

static void branch(Walker *walker, const Context *context, Flows *flows, const Node *node) {
  walk(walker, context, flows, child(node, 0));
  const Flow before = flows->onward;
  walk(walker, context, flows, child(node, 1));
  const Flow then = flows->onward;
  flows->onward = before;
  walk(walker, context, flows, child(node, 2));
  flows->onward = either(then, flows->onward);
}

static void loop(Walker *walker, const Context *context, Flows *flows, const Node *node) {
  require(walker, node, child(node, 1)->traits & MAY_AWAIT,
          "this loop never awaits, so its step might never end",
          "use FOR_EACH, or await inside it");
  /* Its second round comes after an await. */
  flows->onward =
      (Flow){.states = ANY_STATE, .effects = true, .reachable = flows->onward.reachable};
  const Flow before = flows->onward;
  EACH (i, 2) walk(walker, context, flows, child(node, i));
  flows->onward = before;
}

static void drive_wire(Walker *walker, const Context *context, Flows *flows, const Node *node) {
  const Node *const wire = child(node, 0);
  require(walker, wire, flows->onward.snooped == wire->symbol->record || !flows->onward.reachable,
          format("'%s' is set where no request is being snooped", node_text(wire)),
          format("set it in a cell for messages of %s, before any await", wire->text));
  Node *driven = child(node, 1);
  /* `bus.sharers |= self` does not depend on what the wire has. */
  if ((driven->op == OPERATOR_UNION || driven->op == OPERATOR_OR) &&
      child(driven, 0)->variable == wire->variable)
    driven = child(driven, 1);
  walk(walker, context, flows, driven);
}

/* The states that an expression of that type may stand for. */
static Mask states_of(const Context *context, const Flows *flows, const Node *node) {
  if (!context->cell || context->in_walk) return ANY_STATE;
  if (node->word == WORD_STATE) return flows->onward.states;
  const int state = node->kind == NODE_NAME && node->symbol
                        ? index_of(&context->controller->states, node->text)
                        : -1;
  return state < 0 ? ANY_STATE : BIT(state);
}

/* A function's comparison is in vain only if it is so for every caller. */
static void note_comparison(Walker *walker, const Context *context, const Flows *flows,
                            Node *node) {
  const bool equality = operator_precedence(node->op) == PRECEDENCE_EQUALITY;
  Mask common = ~(Mask)0;
  if (node->word == WORD_EVENT_IN && context->cell)
    common = events_in_set(context, node) & context->cell->events;
  else if (node->word == WORD_IN && context->cell && !context->in_walk &&
           !node->set_parameters.count)
    common =
        flows->onward.states & state_set(context->controller, child(node, 0), walker->diagnostics);
  else if (equality && child(node, 0)->type == TYPE_EVENT)
    common = events_of(context, flows, child(node, 0)) & events_of(context, flows, child(node, 1));
  else if (equality && child(node, 0)->type == TYPE_STATE)
    common = states_of(context, flows, child(node, 0)) & states_of(context, flows, child(node, 1));
  else if (node->word != WORD_IN)
    return;
  if (!node->is_compared) PUSH(walker->comparisons, node);
  node->is_compared = true;
  node->may_match |= common != 0;
}

static void warn_if_vain(Protocol *protocol, const Node *node) {
  /* A bundled file's functions also serve cells that a user's file has replaced. */
  if (node->may_match || is_bundled(node->place.source)) return;
  const bool of_states = node->word == WORD_IN || child(node, 0)->type == TYPE_STATE;
  warn_of_comparison(protocol, node,
                     of_states ? "the line cannot be in that state here"
                     : node->traits & READS_EVENT
                         ? "event is what started the cell; received_message is what an AWAIT took"
                         : "that message cannot be at hand here");
}

static void walk(Walker *walker, const Context *context, Flows *flows, Node *node) {
  if (walker->visits > MAX_VISITS) return;
  if (walker->visits % 1024 == 0) stop_if_asked();
  if (++walker->visits > MAX_VISITS || walker->depth == MAX_DEPTH) {
    diagnose(walker->diagnostics, node->place, "simplify the functions",
             "with its calls written out, the protocol is past the limit of %d parts or %d levels",
             MAX_VISITS, MAX_DEPTH);
    walker->visits = MAX_VISITS + 1;
    return;
  }
  walker->depth++;
  note_comparison(walker, context, flows, node);
  if (node->kind == NODE_NAME || node->kind == NODE_FIELD)
    name(walker, context, flows, node);
  else if (node->kind == NODE_CALL && node->word)
    word_call(walker, context, flows, node);
  else if (node->kind == NODE_CALL && node->symbol)
    function_call(walker, context, flows, node);
  else if (node->kind == NODE_IF)
    branch(walker, context, flows, node);
  else if (node->kind == NODE_WHILE)
    loop(walker, context, flows, node);
  else if (node->kind == NODE_ASSIGN && is_wire(child(node, 0)->variable))
    drive_wire(walker, context, flows, node);
  else
    EACH (i, node->children.count) walk(walker, context, flows, child(node, i));
  if (node->kind == NODE_ASSIGN) flows->onward.effects = true;
  if (node->kind == NODE_RETURN) {
    flows->returned = either(flows->returned, flows->onward);
    flows->onward.reachable = false;
  }
  walker->depth--;
}

static void walk_cell(Walker *walker, const Cell *cell) {
  const Protocol *const protocol = walker->protocol;
  const bool started = cell->events & events_of_kind(protocol, EVENT_STARTED);
  const Mask threadless = events_of_kind(protocol, EVENT_MESSAGE) | BIT(EVENT_TICK);
  Context context = {.cell = cell,
                     .controller = cell->controller,
                     .has_line = !(cell->events & FENCES),
                     .has_thread = !started && !(cell->events & threadless)};
  if (cell->covers_busy)
    context.cannot_await = "a cell for a line that is already waiting cannot await";
  if (HAS(cell->events, EVENT_TICK)) context.cannot_await = "a Tick cannot await";
  if (HAS(cell->events, EVENT_TICK) || started)
    context.cannot_choose = "a Tick or a started event cannot choose";
  const Mask messages = cell->events ? cell->events : UNKNOWN_MESSAGE;
  Flows flows = {
      .onward = {.messages = all_of_kind(protocol, cell->events, EVENT_MESSAGE) ? messages : 0,
                 .snooped = common_bus(walker, cell->events),
                 .effects = started,
                 .reachable = true}};
  EACH (state, cell->controller->states.count)
    if (cell->phases[state]) flows.onward.states |= BIT(state);
  walk(walker, &context, &flows, cell->body);
}

static void check_carried(Walker *walker, FieldRead read) {
  Protocol *const protocol = walker->protocol;
  const char *const field = read.node->member;
  stop_if_asked();
  /* A message without a mask is about the whole line. */
  bool carried = !read.messages || read.node->type == TYPE_WORD_SET;
  EACH (event, protocol->events.count)
    carried |=
        HAS(read.messages, event) && find_variable(&protocol->events.items[event].fields, field);
  /* A replacement may take a send away from code that was right with it. */
  if (carried || (protocol->has_replacements && !(read.messages & walker->sent))) return;
  const char *const problem =
      format("no send gives %s a field '%s'", event_names(protocol, read.messages), field);
  if (!protocol->has_replacements || read.node->place.source == protocol->sources.items[0]) {
    diagnose(walker->diagnostics, read.node->place,
             format("give it in a send, as in .%s = ...", field), "%s", problem);
    return;
  }
  add_warning(&protocol->warnings, read.node->place, "%s, so it reads as zero", problem);
  EACH (event, protocol->events.count)
    if (HAS(read.messages, event)) PUSH(protocol->events.items[event].fields, read.node->variable);
}

void check_contexts(Protocol *protocol, Diagnostics *diagnostics) {
  Walker walker = {.protocol = protocol, .diagnostics = diagnostics};
  const bool has_errors = diagnostics->count > 0;
  EACH_ITEM (const Cell *, cell, protocol->cells)
    if (has_errors || cell_in_force(cell)) walk_cell(&walker, cell);
  EACH (i, protocol->invariants.count) {
    const Context context = {.has_line = true, .cannot_choose = "an invariant cannot choose"};
    Flows flows = {.onward.reachable = true};
    walk(&walker, &context, &flows, protocol->invariants.items[i].function->body);
  }
  /* After another error, the send that gives the field may be what was wrong. */
  if (diagnostics->count) return;
  EACH (i, walker.reads.count) check_carried(&walker, walker.reads.items[i]);
  EACH (i, walker.comparisons.count) warn_if_vain(protocol, walker.comparisons.items[i]);
}
