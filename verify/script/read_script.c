#include "verify/script/script.h"
#include "verify/script/words.h"
#include "verify/trace/history.h"

#include <ctype.h>
#include <string.h>
#include <sys/param.h>

enum { MOST_LINES = 2000, MOST_VALUES = 200, MOST_TICKS = 1000 };

typedef struct {
  Script *script;
  ScriptWords *words;
  ScriptLine line;
  const Controller *controller; /* The actor's. */
  bool has_acted;
  Place only_use[MAX_ADDRESSES]; /* Of an address that just one line names. */
} ScriptReader;

const Controller *controller_of(const Protocol *protocol, const char *name) {
  const Symbol *const symbol = find_symbol(protocol, substring(name, strcspn(name, "[")));
  return symbol && symbol->kind == SYMBOL_CONTROLLER ? symbol->controller : NULL;
}

static Strings first_words(const Protocol *protocol) {
  static const char *const keywords[] = {"title",  "set",  "memory", "given",
                                         "expect", "tick", "wait"};
  Strings names = {0};
  EACH_ITEM (const Controller *, controller, protocol->controllers)
    PUSH(names, format("%s%s", controller->name, controller->is_cache ? "[0]" : ""));
  EACH (i, COUNT_OF(keywords)) PUSH(names, keywords[i]);
  return names;
}

/* A name such as "l1[0]". Whether there are so many shows once the size is known. */
static const char *take_controller(ScriptReader *reader, const Controller **controller) {
  Script *const script = reader->script;
  const char *const name = take_name(reader->words, "a cache or a home");
  *controller = controller_of(script->protocol, name);
  if (!*controller) {
    Strings names = first_words(script->protocol);
    const Strings controllers = {.items = names.items,
                                 .count = script->protocol->controllers.count};
    refuse_word(
        reader->words,
        suggest(name, &names,
                format("%s has %s", printable(script->protocol->name), listed(&controllers))),
        format("'%s' is no cache or home", name));
    return name;
  }
  const char *const bracket = strchr(name, '[');
  int64_t index = 0;
  if (bracket ? !ends_with(name, "]") || !parse_integer(substring(bracket + 1, strlen(bracket) - 2),
                                                        0, MAX_CACHES - 1, &index)
              : (*controller)->is_cache)
    refuse_word(
        reader->words,
        format("write %s[0] to %s[%d]", (*controller)->name, (*controller)->name, MAX_CACHES - 1),
        format("'%s' does not say which %s", name, (*controller)->name));
  script->named[(*controller)->index] = MAX(script->named[(*controller)->index], (int)index + 1);
  return name;
}

static bool take_thread(ScriptReader *reader) {
  if (!equal(peek_word(reader->words, 0), "thread") ||
      !isdigit((unsigned char)*peek_word(reader->words, 1)))
    return false;
  reader->words->next++;
  if (reader->controller && !reader->controller->is_cache)
    refuse_word(reader->words, NULL, "a home has no threads");
  reader->line.thread = take_number(reader->words, "a thread", 0, MAX_THREADS - 1);
  reader->script->threads = MAX(reader->script->threads, reader->line.thread + 1);
  return true;
}

/* An expectation brings no new address, so that a misspelt one is found. */
static const char *take_address(ScriptReader *reader, bool may_be_new) {
  Strings *const addresses = &reader->script->addresses;
  const char *const name = take_name(reader->words, "an address");
  if (reader->words->failed) return name;
  if (index_of(addresses, name) >= 0) {
    reader->only_use[index_of(addresses, name)] = (Place){0};
    return name;
  }
  const bool is_declared = reader->line.actor && equal(reader->line.actor, "memory");
  if (!is_declared && lookalike(name, addresses))
    refuse_word(
        reader->words, "if it is meant to be another, name both on `memory` lines",
        format("'%s' would be another address than '%s'", name, lookalike(name, addresses)));
  else if (!may_be_new)
    refuse_word(reader->words, suggest(name, addresses, "name it on a `memory` line first"),
                format("no line before this uses the address '%s'", name));
  else if (addresses->count == MAX_ADDRESSES)
    refuse_word(reader->words, NULL, format("more addresses than the limit of %d", MAX_ADDRESSES));
  if (reader->words->failed) return name;
  reader->only_use[addresses->count] = reader->words->whole;
  PUSH(*addresses, name);
  return name;
}

static void add_value(ScriptReader *reader, const char *name) {
  Strings *const values = &reader->script->values;
  if (index_of(values, name) >= 0) return;
  if (values->count > MOST_VALUES)
    refuse_word(reader->words, NULL, format("more values than the limit of %d", MOST_VALUES));
  else
    PUSH(*values, name);
}

static const char *take_value(ScriptReader *reader) {
  const char *const name = take_name(reader->words, "a value");
  if (equal(name, reader->script->values.items[0]))
    refuse_word(reader->words, NULL,
                format("'%s' stands for no value, and cannot be stored", name));
  add_value(reader, name);
  return name;
}

static int take_event(ScriptReader *reader, Mask allowed, const char *what) {
  const Protocol *const protocol = reader->script->protocol;
  const char *const name = take_name(reader->words, what);
  Strings names = {0};
  EACH (event, protocol->events.count) {
    if (!HAS(allowed, event)) continue;
    if (equal(protocol->events.items[event].name, name)) return event;
    PUSH(names, protocol->events.items[event].name);
  }
  refuse_word(reader->words,
              suggest(name, &names, names.count ? format("there are %s", listed(&names)) : NULL),
              format("'%s' is not %s", name, what));
  return 0;
}

static void take_fields(ScriptReader *reader) {
  ScriptWords *const words = reader->words;
  while (equal(peek_word(words, 1), "=")) {
    FieldValue field = {.place = words->words.items[words->next].place};
    field.name = take_name(words, "a field");
    expect_word(words, "=");
    field.value = take_name(words, "the field's value");
    if (reader->line.kind == LINE_GIVEN) add_value(reader, field.value);
    PUSH(reader->line.fields, field);
    accept_word(words, ",");
  }
}

/* As a message is printed: "(data 1, sharers {l1[0], l1[1]})". */
static void take_printed_fields(ScriptReader *reader) {
  const Place place = reader->words->words.items[reader->words->next].place;
  const char *const list = take_name(reader->words, "fields in parentheses");
  if (!ends_with(list, ")")) {
    refuse_word(reader->words, NULL, "expected this to end with ')'");
    return;
  }
  const Strings items = items_of(substring(list + 1, strlen(list) - 2));
  EACH_ITEM (const char *, item, items) {
    const size_t length = strcspn(item, " =");
    const char *const value = item + length;
    PUSH(reader->line.fields,
         (FieldValue){substring(item, length), value + strspn(value, " ="), place});
  }
}

static void take_await(ScriptReader *reader) {
  const Protocol *const protocol = reader->script->protocol;
  if (equal(peek_word(reader->words, 1), "=")) return;
  if (accept_word(reader->words, "waits")) {
    reader->line.await = "waits";
  } else if (accept_word(reader->words, "awaits")) {
    Mask events = 0;
    do
      events |= BIT(
          take_event(reader, events_of_kind(protocol, EVENT_MESSAGE), "a message of the protocol"));
    while (accept_word(reader->words, "|"));
    reader->line.await = format("awaits %s", event_names(protocol, events));
  }
  accept_word(reader->words, ",");
}

static void take_contents(ScriptReader *reader) {
  ScriptWords *const words = reader->words;
  ScriptLine *const line = &reader->line;
  if (!reader->controller) return;
  const Strings *const states = &reader->controller->states;
  if (!take_thread(reader) && !equal(peek_word(words, 1), "="))
    line->address = take_address(reader, line->kind == LINE_GIVEN);
  if (index_of(states, peek_word(words, 0)) < 0) take_await(reader);
  if (line->address && !line->await && !equal(peek_word(words, 1), "=")) {
    line->state = take_name(words, "a state");
    if (index_of(states, line->state) < 0)
      refuse_word(words, suggest(line->state, states, format("there are %s", listed(states))),
                  format("'%s' is no state of %s", line->state, reader->controller->name));
    accept_word(words, ",");
    take_await(reader);
  }
  take_fields(reader);
  if (!line->state && !line->await && !line->fields.count)
    refuse_word(words, NULL, "expected FIELD = VALUE next");
}

/* What follows the word "memory". */
static void take_memory(ScriptReader *reader) {
  ScriptLine *const line = &reader->line;
  const bool is_given = line->kind == LINE_GIVEN;
  line->actor = "memory";
  line->address = take_address(reader, is_given);
  expect_word(reader->words, "=");
  const char *const value = is_given ? take_value(reader) : take_name(reader->words, "a value");
  PUSH(line->fields, (FieldValue){.name = "memory", .value = value, .place = line->place});
}

static void take_message(ScriptReader *reader, bool may_be_new) {
  reader->line.event = take_event(reader, events_of_kind(reader->script->protocol, EVENT_MESSAGE),
                                  "a message of the protocol");
  reader->line.address = take_address(reader, may_be_new);
}

static void read_expectation(ScriptReader *reader) {
  ScriptWords *const words = reader->words;
  ScriptLine *const line = &reader->line;
  line->kind = LINE_EXPECT_STATE;
  if (accept_word(words, "memory")) {
    take_memory(reader);
    return;
  }
  line->actor = take_controller(reader, &reader->controller);
  if (!accept_word(words, "sends")) {
    take_contents(reader);
    return;
  }
  const Controller *receiver = NULL;
  line->kind = LINE_EXPECT_MESSAGE;
  take_message(reader, false);
  expect_word(words, "to");
  line->peer = take_controller(reader, &receiver);
  if (*peek_word(words, 0) == '(') take_printed_fields(reader);
  take_fields(reader);
}

static void read_start(ScriptReader *reader) {
  const Protocol *const protocol = reader->script->protocol;
  const Controller *const controller = reader->controller;
  ScriptWords *const words = reader->words;
  ScriptLine *const line = &reader->line;
  const Mask own =
      (events_of_kind(protocol, EVENT_VOLUNTARY) | events_of_kind(protocol, EVENT_AUTOMATIC)) &
      controller->events;
  line->kind = LINE_START;
  /* A step is printed with one of these verbs. */
  if (!find_symbol(protocol, peek_word(words, 0)) && !accept_word(words, "issues"))
    accept_word(words, "starts");
  line->event = take_event(reader, own | (controller->is_cache ? controller->operations : 0),
                           format("an operation or event of %s", controller->name));
  if (!HAS(FENCES, line->event)) line->address = take_address(reader, true);
  if (HAS(WRITES | RMWS, line->event)) {
    expect_word(words, "=");
    line->written = take_value(reader);
  }
  if (HAS(READS | RMWS | BIT(OP_STORE_CONDITIONAL), line->event) && accept_word(words, "->")) {
    line->result = take_name(words, "the value that it should return");
    if (line->event == OP_STORE_CONDITIONAL && !equal(line->result, "succeeds") &&
        !equal(line->result, "fails"))
      refuse_word(words, NULL, "a StoreConditional either 'succeeds' or 'fails'");
  }
  line->overlaps = accept_word(words, "&");
}

static void read_action(ScriptReader *reader) {
  ScriptWords *const words = reader->words;
  ScriptLine *const line = &reader->line;
  reader->has_acted = true;
  if (accept_word(words, "wait")) {
    line->kind = LINE_WAIT;
  } else if (accept_word(words, "tick")) {
    line->kind = LINE_TICK;
    line->ticks = *peek_word(words, 0) ? take_number(words, "a number of ticks", 1, MOST_TICKS) : 1;
  } else {
    line->actor = take_controller(reader, &reader->controller);
    const bool has_thread = take_thread(reader);
    if (accept_word(words, "takes")) {
      if (has_thread)
        refuse_word(words, "leave out the thread", "a message goes to a cache, not to a thread");
      const Controller *sender = NULL;
      line->kind = LINE_TAKE;
      take_message(reader, true);
      if (accept_word(words, "from")) line->peer = take_controller(reader, &sender);
    } else if (!words->failed) {
      read_start(reader);
    }
  }
}

static void read_setting(ScriptReader *reader) {
  Script *const script = reader->script;
  const Protocol *const protocol = script->protocol;
  const char *const name = take_name(reader->words, "a parameter");
  const Parameter *const parameter = find_parameter(protocol, name);
  Strings names = {0};
  EACH (i, protocol->parameters.count) PUSH(names, protocol->parameters.items[i]->name);
  if (!has_instances(protocol)) PUSH(names, "caches");
  if (!find_parameter(protocol, "ways")) PUSH(names, "ways");
  if (index_of(&names, name) < 0)
    refuse_word(reader->words, suggest(name, &names, "`protocheck list` shows the parameters"),
                format("%s has no parameter '%s'", printable(protocol->name), name));
  expect_word(reader->words, "=");
  const bool is_ways = !parameter && equal(name, "ways");
  int *const setting = parameter ? &script->parameters[parameter->index]
                       : is_ways ? &script->ways
                                 : &script->caches;
  const int value =
      parameter ? take_number(reader->words, "a number", parameter->least, parameter->most)
                : take_number(reader->words, "a number", 1, is_ways ? MAX_ADDRESSES : MAX_CACHES);
  if (*setting >= 0 && *setting != value)
    refuse_word(reader->words, "keep one of the two lines",
                format("an earlier line has made %s %d", name, *setting));
  *setting = value;
}

static void set_text(ScriptReader *reader, const char *name, const char **setting,
                     const char *value) {
  if (*setting && !equal(*setting, value))
    refuse_word(reader->words, "keep one of the two lines",
                format("an earlier line has made %s '%s'", name, *setting));
  *setting = value;
}

static void read_memory(ScriptReader *reader) {
  const ScriptLine *const line = &reader->line;
  take_memory(reader);
  if (!reader->words->failed)
    set_text(reader, line->address,
             &reader->script->initial[index_of(&reader->script->addresses, line->address)],
             line->fields.items[0].value);
}

static void read_given(ScriptReader *reader) {
  if (accept_word(reader->words, "memory")) {
    read_memory(reader);
    return;
  }
  reader->line.actor = take_controller(reader, &reader->controller);
  take_contents(reader);
}

static void read_title(ScriptReader *reader) {
  ScriptWords *const words = reader->words;
  if (!*peek_word(words, 0)) {
    refuse_word(words, NULL, "expected a title after this");
    return;
  }
  const int start = words->words.items[words->next].place.offset;
  words->next = words->words.count;
  set_text(reader, "the title", &reader->script->title,
           printable(substring(words->whole.source->text + start,
                               (size_t)(words->whole.offset + words->whole.length - start))));
}

static bool accept_opening(ScriptReader *reader, const char *word) {
  if (!accept_word(reader->words, word)) return false;
  if (reader->has_acted)
    refuse_word(reader->words, "move it up", format("'%s' must come before the first step", word));
  return true;
}

static void read_line(ScriptReader *reader) {
  ScriptWords *const words = reader->words;
  reader->line = (ScriptLine){.kind = LINE_GIVEN, .place = words->whole};
  bool is_kept = true;
  if (accept_word(words, "title")) {
    read_title(reader);
    is_kept = false;
  } else if (accept_opening(reader, "set")) {
    read_setting(reader);
    is_kept = false;
  } else if (accept_opening(reader, "memory")) {
    read_memory(reader);
  } else if (accept_opening(reader, "given")) {
    read_given(reader);
  } else {
    (accept_word(words, "expect") ? read_expectation : read_action)(reader);
  }
  if (*peek_word(words, 0)) {
    words->next++;
    refuse_word(words,
                equal(words->words.items[words->next - 1].text, ";") ? "one line says one thing"
                                                                     : NULL,
                "the line should end before this");
  }
  if (is_kept && reader->script->lines.count == MOST_LINES)
    refuse_word(words, NULL, format("more lines than the limit of %d", MOST_LINES));
  if (is_kept && !words->failed) PUSH(reader->script->lines, reader->line);
}

/* Names such as data1 and data2, or flagA and flagB, are meant to be alike. */
static void warn_of_misspelt_addresses(const ScriptReader *reader, Strings *warnings) {
  enum { SHORTEST_DOUBTFUL = 3 };
  const Strings *const addresses = &reader->script->addresses;
  EACH (i, addresses->count) {
    const char *const name = addresses->items[i];
    const size_t length = strspn(name, "abcdefghijklmnopqrstuvwxyz");
    if (!reader->only_use[i].source || name[length] || length < SHORTEST_DOUBTFUL) continue;
    const char *const meant = nearest_name(name, &(Strings){.items = addresses->items, .count = i});
    if (meant)
      add_warning(warnings, reader->only_use[i],
                  "no other line uses the address '%s'; did you mean '%s'?", name, meant);
  }
}

const Script *read_script(const Protocol *protocol, const Source *source,
                          Diagnostics *diagnostics) {
  Script *const script =
      NEW_WITH(Script, .protocol = protocol, .source = source, .name = printable(source->path),
               .parameters = NEW_ARRAY(int, protocol->parameters.count), .caches = -1, .ways = -1,
               .threads = 1);
  EACH (i, protocol->parameters.count) script->parameters[i] = -1;
  script->values = STRINGS("none", "0");
  ScriptReader reader = {.script = script};
  for (int offset = 0, line = 1; offset < (int)source->length && !has_many_errors(diagnostics);
       line++) {
    ScriptWords words = split_line(source, offset, line, diagnostics);
    reader.words = &words;
    if (words.words.count) read_line(&reader);
    offset += (int)strcspn(source->text + offset, "\n") + 1;
  }
  if (!reader.has_acted && !diagnostics->count)
    diagnose(diagnostics, (Place){.source = source, .line = 1},
             format("add a line such as `%s Load x`", first_words(protocol).items[0]),
             "the script has no step");
  warn_of_misspelt_addresses(&reader, &diagnostics->warnings);
  if (!script->addresses.count) PUSH(script->addresses, "x");
  return diagnostics->count ? NULL : script;
}
