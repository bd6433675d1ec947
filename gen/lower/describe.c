/* Fills in gen/model/description.h from the DSL's tables. */
#include "gen/lower/lowering.h"

bool only_stalls(const Node *code) {
  if (code->kind == NODE_BLOCK) return code->children.count && only_stalls(child(code, 0));
  if (code->kind != NODE_CALL) return false;
  return code->word ? code->word == WORD_STALL : only_stalls(code->symbol->function->body);
}

/* A walk through a cell and the functions that it calls. */
typedef struct {
  const Strings *states;
  bool stays_at_line; /* It leaves out what the cell does to other lines. */
  LIST(const Function *) called;
  Mask entered;
} Walk;

static void walk_code(Walk *walk, const Node *node) {
  if (node->kind == NODE_CALL && !node->word) {
    if (!CONTAINS(walk->called, node->symbol->function)) {
      PUSH(walk->called, node->symbol->function);
      walk_code(walk, node->symbol->function->body);
    }
  } else if (node->kind == NODE_CALL && node->word == WORD_NEXT) {
    const Node *const next = child(node, 0);
    const int state = next->kind == NODE_NAME ? index_of(walk->states, next->text) : -1;
    walk->entered |= state < 0 ? ~(Mask)0 : BIT(state);
  }
  EACH (i, node->children.count) walk_code(walk, child(node, i));
  const bool leaves_line = node->word == WORD_FOR_EACH && child(node, 0)->word == WORD_OTHER_LINES;
  if (node->body && !(leaves_line && walk->stays_at_line)) walk_code(walk, node->body);
}

static CellInfo describe_cell(const Protocol *protocol, const Description *description,
                              const Cell *cell) {
  Walk all = {.states = &cell->controller->states};
  Walk here = {.states = all.states, .stays_at_line = true};
  walk_code(&all, cell->body);
  walk_code(&here, cell->body);
  CellInfo info = {.id = cell->id,
                   .controller = &description->controllers.items[cell->controller->index],
                   .name = cell_name(protocol, cell),
                   .states_text = cell->states_text,
                   .place = cell->place,
                   .events = cell->events,
                   .phases = cell->phases,
                   .entered = here.entered,
                   .may_stall = cell->body->traits & MAY_STALL,
                   .only_stalls = only_stalls(cell->body),
                   .reads_event = cell->body->traits & READS_EVENT};
  PUSH(info.excerpts, (Excerpt){.head = cell->place, .body = cell->body->span});
  EACH_ITEM (const Function *, called, all.called)
    PUSH(info.excerpts,
         (Excerpt){.name = called->name, .head = called->place, .body = called->body->span});
  return info;
}

typedef LIST(const void *) Declarations;

/* Names do not tell carriers apart: an ordered network is a channel too. */
static int carrier_id(Description *description, Declarations *known, const void *carrier,
                      const char *name) {
  if (!CONTAINS(*known, carrier)) PUSH(description->carriers, name);
  PUSH_NEW(*known, carrier);
  return POSITION_IN(*known, carrier);
}

static void describe_events(Description *description, const Protocol *protocol) {
  Declarations known = {0};
  EACH_REF (const Event *, event, protocol->events) {
    EventInfo info = {event->name, NO_CARRIER, NO_CARRIER, NO_CARRIER};
    if (event->channel)
      info.channel = carrier_id(description, &known, event->channel, event->channel->name);
    if (event->network)
      info.network = carrier_id(description, &known, event->network, event->network->name);
    if (event->bus) info.bus = carrier_id(description, &known, event->bus, event->bus->name);
    PUSH(description->events, info);
  }
}

static ControllerInfo describe_controller(const Protocol *protocol, const Controller *controller) {
  ControllerInfo info = {.name = controller->name,
                         .is_cache = controller->is_cache,
                         .lockstep = controller->lockstep,
                         .states = controller->states,
                         .operations = controller->operations,
                         .events = controller->events};
  const Mask reached = protocol->reach->controllers[controller->declared->index].states;
  EACH (right, RIGHT_COUNT) info.rights[right] = controller->rights[right] & reached;
  return info;
}

static void add_actors(Description *description, const ControllerInfo *controller, int count) {
  EACH (i, count) {
    const Actor actor = {.id = description->actors.count,
                         .name = controller->is_cache || count > 1
                                     ? format("%s[%d]", controller->name, i)
                                     : controller->name,
                         .controller = controller};
    PUSH(description->actors, actor);
  }
}

static void describe_size(Description *description, const Protocol *protocol, const Size *size) {
  EACH (i, protocol->controllers.count) {
    add_actors(description, &description->controllers.items[i], size->populations[i].count);
    description->all_threads += size->populations[i].count * size->populations[i].threads;
  }
  description->caches = description->actors.count;
  EACH (i, protocol->controllers.count) {
    if (protocol->controllers.items[i]->is_cache) continue;
    /* The lowering refuses more. */
    const int instances = home_instances(protocol, size, protocol->controllers.items[i]);
    add_actors(description, &description->controllers.items[i],
               instances < MAX_CONTROLLERS ? instances : MAX_CONTROLLERS);
  }
  description->groups = size_groups(protocol, size);
  description->most_threads = size_threads(protocol, size);
  description->is_unbounded = size_is_any(protocol, size);
}

const Description *describe(const Protocol *protocol, const Size *size) {
  Description *const description = NEW_WITH(Description, .operations = protocol->operations);
  EACH (i, protocol->sources.count) PUSH(description->sources, protocol->sources.items[i]);
  EACH (i, protocol->controllers.count)
    PUSH(description->controllers, describe_controller(protocol, protocol->controllers.items[i]));
  describe_events(description, protocol);
  EACH (i, protocol->cells.count)
    PUSH(description->cells, describe_cell(protocol, description, protocol->cells.items[i]));
  describe_branches(description, protocol);
  description->properties = strings_of(built_in_properties);
  EACH (i, protocol->invariants.count)
    PUSH(description->properties, protocol->invariants.items[i].name);
  if (size) describe_size(description, protocol, size);
  return description;
}

const AwaitInfo *describe_await(const Node *await) {
  return NEW_WITH(AwaitInfo, .events = await->word == WORD_AWAIT ? await->events : 0,
                  .place = await->span);
}
