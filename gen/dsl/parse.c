#include "gen/dsl/parse.h"

#include "gen/dsl/check.h"
#include "gen/dsl/released_names.h"

#include <string.h>

enum { MAX_SYMBOLS = 4000, MAX_CELLS = 4000 };

static Symbol *add_symbol(Protocol *protocol, Symbol symbol) {
  symbol.index = protocol->symbols.count;
  Symbol *const added = arena_copy(&symbol, sizeof symbol);
  PUSH(protocol->symbols, added);
  add_name(&protocol->symbol_table, added->name, added);
  return added;
}

/* What is built in has no place. */
static bool is_ours(Place place) { return !place.source || is_bundled(place.source); }

/* Whether a name may be declared a second time, since one of the two is ours and gives way. */
static bool takes_name(Parser *parser, const char *name, Place first, Place second) {
  Protocol *const protocol = parser->protocol;
  if (is_ours(first) == is_ours(second) || !name_gives_way(&protocol->sources, name)) return false;
  PUSH(protocol->taken_names, name);
  return true;
}

Symbol *declare_symbol(Parser *parser, const Token *name, SymbolKind kind) {
  const Symbol *const earlier = find_symbol(parser->protocol, name->text);
  const Place first = earlier ? earlier->place : (Place){0};
  const bool clashes =
      (earlier || find_word(parser->protocol, name->text, kind == SYMBOL_FUNCTION)) &&
      !takes_name(parser, name->text, first, name->place);
  if (clashes && earlier && first.source)
    syntax_error(parser, name->place,
                 earlier->kind == SYMBOL_FUNCTION && kind == SYMBOL_FUNCTION
                     ? format("to replace the function, write REPLACED(%s)", name->text)
                     : "choose another name",
                 format("'%s' is already declared at %s", name->text, place_name(first)));
  if (clashes)
    syntax_error(parser, name->place, "choose another name",
                 format("'%s' is a word of the DSL", name->text));
  within_limit(parser, parser->protocol->symbols.count - BUILT_IN_EVENTS, MAX_SYMBOLS, "names");
  return add_symbol(parser->protocol,
                    (Symbol){.name = name->text, .kind = kind, .place = name->place});
}

static const Token *name_token(Parser *parser) { return expect_kind(parser, TOKEN_NAME, "a name"); }

Symbol *declared_symbol(Parser *parser, SymbolKind kind, const char *what) {
  const Token *const name = name_token(parser);
  Symbol *const symbol = find_symbol(parser->protocol, name->text);
  if (symbol && symbol->kind == kind) return symbol;
  const Strings names = symbol_names(parser->protocol, kind);
  syntax_error(parser, name->place, suggest(name->text, &names, "declare it before this line"),
               format("unknown %s '%s'", what, name->text));
}

static Controller *controller_name(Parser *parser) {
  return declared_symbol(parser, SYMBOL_CONTROLLER, "controller")->controller;
}

/* Controllers joined by |, as a bit for each. */
static unsigned controller_names(Parser *parser, Controller *(*read_one)(Parser *)) {
  unsigned controllers = 0;
  do controllers |= 1U << read_one(parser)->index;
  while (accept_token(parser, "|"));
  return controllers;
}

static Node *next_expression(Parser *parser) {
  expect_token(parser, ",");
  return parse_expression(parser);
}

static void title(Parser *parser) {
  Text text = {0};
  do text_add(&text, expect_kind(parser, TOKEN_STRING, "a title in quotes")->text);
  while (parser->token->kind == TOKEN_STRING);
  parser->protocol->title = text_string(&text);
}

static void claims(Parser *parser) {
  const Strings known = strings_of(built_in_properties);
  parser->protocol->claims = (Strings){0};
  do {
    const Token *const name = name_token(parser);
    if (at_token(parser, "-"))
      syntax_error(parser, parser->token->place, "write _ for -, as in CLAIMS(data_value)",
                   "a name in C cannot have a '-'");
    const char *const property = translated(name->text, '_', '-');
    if (index_of(&known, property) < 0)
      diagnose(parser->diagnostics, name->place,
               "claim swmr, single_owner, data_value, deadlock, livelock or ordering; an INVARIANT "
               "is always claimed",
               "unknown property '%s'", name->text);
    add_unique(&parser->protocol->claims, property);
  } while (accept_token(parser, ","));
}

/* Each adds to the earlier ones, and an empty one takes them back. */
static void covers(Parser *parser) {
  Protocol *const protocol = parser->protocol;
  if (at_token(parser, ")")) {
    protocol->covered = (Strings){0};
    return;
  }
  Strings known = STRINGS("words", "ways");
  EACH (i, protocol->parameters.count) PUSH(known, protocol->parameters.items[i]->name);
  do {
    const Token *const name = name_token(parser);
    /* A bundled file's `words` is spelled otherwise where the user has taken that name. */
    const char *covered = translated(name->text, '_', '-');
    if (index_of(&known, covered) < 0 && starts_with(covered, "bundled-"))
      covered += strlen("bundled-");
    if (index_of(&known, covered) < 0)
      diagnose(parser->diagnostics, name->place,
               suggest(covered, &known, "cover words, ways, or a parameter that is declared above"),
               "'%s' is nothing that a protocol can cover", name->text);
    PUSH(protocol->covered, covered);
  } while (accept_token(parser, ","));
}

static Controller *cache_name(Parser *parser) {
  Controller *const named = controller_name(parser);
  if (!named->is_cache)
    syntax_error(parser, parser->token[-1].place, "name a CACHE",
                 format("'%s' is a home, which has no threads", named->name));
  return named;
}

/* The kind of cache for which a declaration holds alone, or NULL. */
static Controller *optional_kind(Parser *parser) {
  if (parser->token->kind != TOKEN_NAME || !token_is(parser->token + 1, ",")) return NULL;
  Controller *const named = cache_name(parser);
  expect_token(parser, ",");
  return named;
}

static void memory_model(Parser *parser) {
  Protocol *const protocol = parser->protocol;
  Controller *const kind = optional_kind(parser);
  const Token *const name = name_token(parser);
  *(kind ? &kind->memory_model : &protocol->memory_model) =
      equal(name->text, "none") ? NULL : name->text;
  *(kind ? &kind->memory_model_place : &protocol->memory_model_place) = name->place;
  if (kind) return;
  const bool has_second = protocol->memory_model && accept_token(parser, "|");
  protocol->second_model = has_second ? name_token(parser)->text : NULL;
}

static void operations(Parser *parser) {
  Controller *const kind = optional_kind(parser);
  Mask *const operations = kind ? &kind->operations : &parser->protocol->operations;
  if (kind) kind->has_own_operations = true;
  const Node *const set = parse_expression(parser);
  *operations = event_set(parser->protocol, set, parser->diagnostics);
  if (*operations & ~ALL_OPERATIONS)
    syntax_error(parser, set->span, "list operations only, such as Load | Store",
                 "not all of these are operations");
}

static int next_number(Parser *parser) {
  const Node *const node = next_expression(parser);
  const Constant value =
      constant_value(parser->protocol, &(Variables){0}, node, parser->diagnostics);
  if (value.type != TYPE_NUMBER || value.number < 0)
    syntax_error(parser, node->span, format("give one from 0 to %d", MAX_NUMBER),
                 "expected a number");
  return value.number;
}

static void parameter(Parser *parser) {
  const Token *const name = name_token(parser);
  Parameter *const added = NEW_WITH(Parameter, .name = translated(name->text, '_', '-'),
                                    .index = parser->protocol->parameters.count);
  added->standard = next_number(parser);
  added->least = next_number(parser);
  added->most = next_number(parser);
  expect_token(parser, ",");
  added->help = expect_kind(parser, TOKEN_STRING, "a line of help in quotes")->text;
  if (added->standard < added->least || added->standard > added->most)
    diagnose(parser->diagnostics, name->place,
             "write PARAMETER(name, default, least, most, \"help\")",
             "the default is outside the range");
  declare_symbol(parser, name, SYMBOL_PARAMETER)->parameter = added;
  PUSH(parser->protocol->parameters, added);
}

static void controller(Parser *parser, int is_cache) {
  Protocol *const protocol = parser->protocol;
  const Token *const name = name_token(parser);
  Symbol *symbol = find_symbol(protocol, name->text);
  if (!symbol || symbol->kind != SYMBOL_CONTROLLER || symbol->controller->is_cache != is_cache) {
    within_limit(parser, protocol->controllers.count, MAX_CONTROLLERS, "controllers");
    symbol = declare_symbol(parser, name, SYMBOL_CONTROLLER);
    symbol->controller = NEW_WITH(Controller, .name = name->text, .place = name->place,
                                  .index = protocol->controllers.count, .is_cache = is_cache);
    symbol->controller->declared = symbol->controller;
    PUSH(protocol->controllers, symbol->controller);
  }
  Strings *const states = &symbol->controller->states;
  if (at_token(parser, ")"))
    syntax_error(parser, parser->token->place, "list at least one, as in HOME(home, Ready)",
                 format("%s is given no states", name->text));
  expect_token(parser, ",");
  do {
    const Token *const state = name_token(parser);
    const Symbol *const shared = find_symbol(protocol, state->text);
    if (!shared || shared->kind != SYMBOL_STATE || index_of(states, state->text) >= 0)
      declare_symbol(parser, state, SYMBOL_STATE);
    within_limit(parser, states->count, MAX_STATES, "states");
    PUSH(*states, state->text);
  } while (accept_token(parser, ","));
}

static void instances(Parser *parser) {
  Controller *const named = cache_name(parser);
  named->instances = next_expression(parser);
  named->threads = next_expression(parser);
}

static void divide_home(Parser *parser, int division) {
  Controller *const named = controller_name(parser);
  if (named->is_cache)
    syntax_error(parser, parser->token[-1].place, "name a HOME; INSTANCES counts caches",
                 format("'%s' is a cache", named->name));
  named->division = (Division)division;
  named->copies = next_expression(parser);
}

static void lockstep(Parser *parser) { cache_name(parser)->lockstep = true; }

static void rights(Parser *parser) {
  static const char *const names[RIGHT_COUNT] = {"Read", "Write", "Own"};
  Controller *const named = cache_name(parser);
  const Mask states = state_set(named, next_expression(parser), parser->diagnostics);
  expect_token(parser, ",");
  EACH (right, RIGHT_COUNT) named->rights[right] &= ~states;
  do {
    int right = 0;
    while (right < RIGHT_COUNT && !accept_token(parser, names[right])) right++;
    if (right == RIGHT_COUNT)
      syntax_error(parser, parser->token->place, "the rights are Read, Write and Own",
                   "expected a right");
    named->rights[right] |= states;
  } while (accept_token(parser, "|"));
}

static void resource(Parser *parser) {
  Controller *const named = cache_name(parser);
  expect_token(parser, ",");
  named->resource = name_token(parser)->text;
  named->holding = state_set(named, next_expression(parser), parser->diagnostics);
  const Node *const wanting = next_expression(parser);
  named->wanting = state_set(named, wanting, parser->diagnostics);
  if (named->holding & named->wanting)
    diagnose(parser->diagnostics, wanting->span,
             "write RESOURCE(cache, name, states that hold it, states that want it)",
             "a state cannot both hold and want the resource");
}

static void add_event(Protocol *protocol, Symbol *symbol, EventKind kind) {
  symbol->event = protocol->events.count;
  PUSH(protocol->events, (Event){.name = symbol->name, .kind = kind});
}

static void events(Parser *parser, int kind) {
  do {
    const Token *const name = name_token(parser);
    within_limit(parser, parser->protocol->events.count - BUILT_IN_EVENTS,
                 MAX_EVENTS - BUILT_IN_EVENTS, "messages and events");
    add_event(parser->protocol, declare_symbol(parser, name, SYMBOL_EVENT), (EventKind)kind);
  } while (accept_token(parser, ","));
}

/* Reads the messages that travel as `way` says, whatever an earlier declaration said. */
static void assign_messages(Parser *parser, Event way) {
  Protocol *const protocol = parser->protocol;
  const Mask messages = message_set(protocol, next_expression(parser), parser->diagnostics);
  EACH (i, protocol->events.count) {
    Event *const event = &protocol->events.items[i];
    if (!HAS(messages, i)) continue;
    event->channel = way.channel;
    event->network = way.network;
    event->bus = way.bus;
    event->capacity = way.capacity;
  }
}

static void channel(Parser *parser, int ordered) {
  Channel *const shared = ordered ? NEW_WITH(Channel, .name = name_token(parser)->text) : NULL;
  Node *const capacity =
      shared ? (shared->capacity = next_expression(parser)) : parse_expression(parser);
  assign_messages(parser, (Event){.channel = shared, .capacity = capacity});
}

static void network(Parser *parser) {
  Network *const added = NEW_WITH(Network, .name = name_token(parser)->text);
  expect_token(parser, ",");
  const bool ordered = accept_token(parser, "Ordered");
  if (!ordered && !accept_token(parser, "Unordered"))
    syntax_error(parser, parser->token->place,
                 "write NETWORK(name, Ordered or Unordered, slots, messages)",
                 "expected Ordered or Unordered");
  added->slots = next_expression(parser);
  const Channel *const shared =
      ordered ? NEW_WITH(Channel, .name = added->name, .capacity = added->slots) : NULL;
  assign_messages(parser, (Event){.channel = shared, .network = added});
}

static void fields(Parser *parser, Record *record) {
  do {
    const Variable *const type = required_type(parser);
    do {
      Variable *const field = parse_variable_name(parser, type);
      field->record = record;
      const Variable *const other = record->extent == PER_MESSAGE
                                        ? find_message_field(parser->protocol, field->name)
                                        : find_variable(&record->fields, field->name);
      if (other && !takes_name(parser, field->name, other->place, field->place))
        diagnose(parser->diagnostics, field->place, "choose another name",
                 "there is already a field '%s'", field->name);
      within_limit(parser, record->fields.count, MAX_FIELDS, "fields");
      PUSH(record->fields, field);
      if (record->extent == PER_MESSAGE)
        add_name(&parser->protocol->message_fields, field->name, field);
      if (at_token(parser, "="))
        syntax_error(parser, parser->token->place, "leave it out: fields start as zero",
                     "a first value for a field is not part of the DSL");
    } while (accept_token(parser, ","));
    expect_token(parser, ";");
  } while (!at_token(parser, ")"));
}

enum { IS_QUEUE = 16 };

static void record(Parser *parser, int shape) {
  Record *const added = NEW_WITH(Record, .extent = (Extent)(shape & ~IS_QUEUE));
  if (added->extent != PER_MESSAGE) {
    added->controllers =
        controller_names(parser, added->extent == PER_THREAD ? cache_name : controller_name);
    added->controller = parser->protocol->controllers.items[__builtin_ctz(added->controllers)];
    expect_token(parser, ",");
  }
  const Token *const name = name_token(parser);
  added->name = name->text;
  declare_symbol(parser, name, SYMBOL_RECORD)->record = added;
  if (shape & IS_QUEUE) added->capacity = next_expression(parser);
  expect_token(parser, ",");
  fields(parser, added);
  PUSH(parser->protocol->records, added);
}

static void bus(Parser *parser) {
  const Token *const name = name_token(parser);
  Record *const added = NEW_WITH(Record, .name = name->text, .extent = PER_BUS);
  declare_symbol(parser, name, SYMBOL_RECORD)->record = added;
  assign_messages(parser, (Event){.bus = added});
  if (accept_token(parser, ",")) fields(parser, added);
  PUSH(parser->protocol->records, added);
}

static void cell(Parser *parser, void *owner) {
  const Place start = parser->token->place;
  Cell *const added = NEW_WITH(Cell, .id = parser->protocol->cells.count, .controller = owner,
                               .replaces = accept_token(parser, "REPLACE"));
  if (!added->replaces && !accept_token(parser, "ON"))
    syntax_error(parser, start,
                 "write ON(states, events) { ... }; declarations go outside CONTROLLER",
                 "expected a cell");
  parser->protocol->has_replacements |= added->replaces;
  within_limit(parser, added->id, MAX_CELLS, "cells");
  expect_token(parser, "(");
  added->state_set = parse_expression(parser);
  added->event_set = next_expression(parser);
  if (at_token(parser, ","))
    syntax_error(parser, parser->token->place, "join them with |, as in ON(I | V, Load | Store)",
                 "a cell has one set of states and one set of events");
  expect_token(parser, ")");
  added->place = span_from(parser, start);
  added->body = parse_block(parser);
  PUSH(parser->protocol->cells, added);
}

static void table(Parser *parser) {
  expect_token(parser, "(");
  const unsigned controllers = controller_names(parser, controller_name);
  expect_token(parser, ")");
  expect_token(parser, "{");
  /* Each controller gets cells of its own, in which its states and records are meant. */
  const Token *const first = parser->token;
  EACH (i, parser->protocol->controllers.count) {
    if (!(controllers >> i & 1)) continue;
    parser->token = first;
    while (parser->token->kind != TOKEN_END && !at_token(parser, "}"))
      parse_or_skip(parser, cell, parser->protocol->controllers.items[i]);
  }
  expect_token(parser, "}");
}

static void invariant(Parser *parser) {
  Protocol *const protocol = parser->protocol;
  expect_token(parser, "(");
  const Token *const name = name_token(parser);
  const char *const property = translated(name->text, '_', '-');
  const Strings built_in = strings_of(built_in_properties);
  bool taken = index_of(&built_in, property) >= 0;
  EACH_REF (const AuthorInvariant *, other, protocol->invariants)
    taken |=
        equal(other->name, property) && !takes_name(parser, name->text, other->place, name->place);
  if (taken)
    syntax_error(parser, name->place, "choose another name",
                 format("there is already a property '%s'", property));
  within_limit(parser, protocol->invariants.count, MAX_INVARIANTS, "invariants");
  expect_token(parser, ")");
  Function *const added =
      NEW_WITH(Function, .name = name->text, .place = name->place, .result = {.type = TYPE_BOOL},
               .index = protocol->functions.count, .body = parse_block(parser));
  PUSH(protocol->functions, added);
  PUSH(protocol->invariants,
       (AuthorInvariant){.name = property, .place = name->place, .function = added});
}

static const struct {
  const char *keyword;
  void (*parse)(Parser *);
  void (*parse_as)(Parser *, int variant); /* For keywords that share a form. */
  int variant;
} declarations[] = {
    {"PROTOCOL", .parse = title},
    {"CLAIMS", .parse = claims},
    {"COVERS", .parse = covers},
    {"MEMORY_MODEL", .parse = memory_model},
    {"OPERATIONS", .parse = operations},
    {"PARAMETER", .parse = parameter},
    {"CACHE", .parse_as = controller, true},
    {"HOME", .parse_as = controller, false},
    {"INSTANCES", .parse = instances},
    {"BANKS", .parse_as = divide_home, BY_ADDRESS},
    {"GROUPS", .parse_as = divide_home, BY_GROUP},
    {"LOCKSTEP", .parse = lockstep},
    {"RIGHTS", .parse = rights},
    {"RESOURCE", .parse = resource},
    {"MESSAGES", .parse_as = events, EVENT_MESSAGE},
    {"EVENTS", .parse_as = events, EVENT_STARTED},
    {"VOLUNTARY", .parse_as = events, EVENT_VOLUNTARY},
    {"AUTOMATIC", .parse_as = events, EVENT_AUTOMATIC},
    {"ORDERED", .parse_as = channel, true},
    {"UNORDERED", .parse_as = channel, false},
    {"NETWORK", .parse = network},
    {"BUS", .parse = bus},
    {"PER_LINE", .parse_as = record, PER_LINE},
    {"PER_CONTROLLER", .parse_as = record, PER_CONTROLLER},
    {"PER_THREAD", .parse_as = record, PER_THREAD},
    {"PER_MESSAGE", .parse_as = record, PER_MESSAGE},
    {"QUEUE", .parse_as = record, PER_CONTROLLER | IS_QUEUE},
    {"LINE_QUEUE", .parse_as = record, PER_LINE | IS_QUEUE},
    {"THREAD_QUEUE", .parse_as = record, PER_THREAD | IS_QUEUE},
};

static void refuse_declaration(Parser *parser) {
  Strings keywords = {0};
  EACH (i, COUNT_OF(declarations)) PUSH(keywords, declarations[i].keyword);
  PUSH(keywords, "CONTROLLER");
  PUSH(keywords, "INVARIANT");
  const Token *const token = parser->token;
  refuse_foreign(parser, token);
  if (token_is(token, "}"))
    syntax_error(parser, token->place, "remove it, or add the '{'", "this brace closes nothing");
  syntax_error(parser, token->place,
               suggest(token->text, &keywords,
                       "a file holds the declarations of docs/dsl.md, constants, functions, "
                       "CONTROLLER and INVARIANT"),
               format("'%s' does not start a declaration of the DSL", token->text));
}

static void declaration(Parser *parser, void *unused) {
  (void)unused;
  if (accept_token(parser, ";")) return;
  EACH (i, COUNT_OF(declarations)) {
    if (!accept_token(parser, declarations[i].keyword)) continue;
    expect_token(parser, "(");
    if (declarations[i].parse)
      declarations[i].parse(parser);
    else
      declarations[i].parse_as(parser, declarations[i].variant);
    expect_token(parser, ")");
    expect_token(parser, ";");
    return;
  }
  if (accept_token(parser, "CONTROLLER"))
    table(parser);
  else if (accept_token(parser, "INVARIANT"))
    invariant(parser);
  else if (!parse_c_declaration(parser))
    refuse_declaration(parser);
}

static void declare_built_in_events(Protocol *protocol) {
  static const char *const names[BUILT_IN_EVENTS] = {
      "Load",       "Store",      "Acquire", "Release",  "Rmw",        "Fence",
      "AcquireCta", "ReleaseCta", "RmwCta",  "FenceCta", "LoadLinked", "StoreConditional",
      "AcquireSys", "ReleaseSys", "RmwSys",  "FenceSys", "Evict",      "Tick"};
  EACH (event, BUILT_IN_EVENTS) {
    const char *const name = our_spelling(&protocol->taken_names, names[event]);
    Symbol *const symbol = add_symbol(protocol, (Symbol){.name = name, .kind = SYMBOL_EVENT});
    add_event(protocol, symbol,
              event == EVENT_EVICT  ? EVENT_VOLUNTARY
              : event == EVENT_TICK ? EVENT_CLOCK
                                    : EVENT_OPERATION);
  }
}

static void share_out_operations(Protocol *protocol) {
  const Mask standard = protocol->operations;
  protocol->operations = 0;
  EACH_ITEM (Controller *, kind, protocol->controllers) {
    if (kind->is_cache && !kind->has_own_operations) kind->operations = standard;
    protocol->operations |= kind->operations;
  }
}

bool parse_protocol(Protocol *protocol, const Tokens *tokens, Diagnostics *diagnostics) {
  Parser parser = {.protocol = protocol,
                   .diagnostics = diagnostics,
                   .token = tokens->items,
                   .end = &tokens->items[tokens->count - 1]};
  const Token *const unclosed = unclosed_brace(tokens);
  if (unclosed) {
    diagnose(diagnostics, unclosed->place, "add the closing '}'", "this brace is never closed");
    return false;
  }
  declare_built_in_events(protocol);
  protocol->operations =
      ALL_OPERATIONS & ~(BIT(OP_LOAD_LINKED) | BIT(OP_STORE_CONDITIONAL) | SYSTEM_SCOPE);
  PUSH(protocol->claims, "deadlock");
  bool whole = true;
  while (parser.token->kind != TOKEN_END) whole &= parse_or_skip(&parser, declaration, NULL);
  EACH (i, protocol->invariants.count) PUSH(protocol->claims, protocol->invariants.items[i].name);
  share_out_operations(protocol);
  return whole;
}
