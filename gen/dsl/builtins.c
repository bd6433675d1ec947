#include "gen/dsl/check.h"
#include "gen/dsl/released_names.h"

static const WordInfo words[] = {
    {"true", WORD_TRUE, TYPE_BOOL, NULL, NULL},
    {"false", WORD_FALSE, TYPE_BOOL, NULL, NULL},
    {"nobody", WORD_NOBODY, TYPE_CACHE, NULL, NULL},
    {"nowhere", WORD_NOWHERE, TYPE_ADDRESS, NULL, NULL},
    {"everyone", WORD_EVERYONE, TYPE_CACHE_SET, NULL, NULL},
    {"NO_VALUE", WORD_NO_VALUE, TYPE_VALUE, NULL, NULL},
    {"caches", WORD_CACHES, TYPE_NUMBER, NULL, NULL},
    {"addrs", WORD_ADDRS, TYPE_NUMBER, NULL, NULL},
    {"self", WORD_SELF, TYPE_CACHE, NULL, NULL},
    {"sender", WORD_SENDER, TYPE_CACHE, NULL, NULL},
    {"requester", WORD_REQUESTER, TYPE_CACHE, NULL, NULL},
    {"here", WORD_HERE, TYPE_ADDRESS, NULL, NULL},
    {"state", WORD_STATE, TYPE_STATE, NULL, NULL},
    {"event", WORD_EVENT, TYPE_EVENT, NULL, NULL},
    {"received_message", WORD_RECEIVED, TYPE_EVENT, NULL, NULL},
    {"busy", WORD_BUSY, TYPE_BOOL, NULL, NULL},
    {"memory", WORD_MEMORY, TYPE_VALUE, NULL, NULL},
    {"quiescent", WORD_QUIESCENT, TYPE_BOOL, NULL, NULL},
    {"words", WORD_WORDS, TYPE_NUMBER, NULL, NULL},
    {"ways", WORD_WAYS, TYPE_NUMBER, NULL, NULL},
    {"this_word", WORD_THIS_WORD, TYPE_WORD_SET, NULL, NULL},
    {"all_words", WORD_ALL_WORDS, TYPE_WORD_SET, NULL, NULL},
    {"no_words", WORD_NO_WORDS, TYPE_WORD_SET, NULL, NULL},
    {"lines", WORD_LINES, TYPE_VOID, NULL, NULL},
    {"other_lines", WORD_OTHER_LINES, TYPE_VOID, NULL, NULL},
    {"threads", WORD_THREADS, TYPE_VOID, NULL, NULL},
    {"send", WORD_SEND, TYPE_VOID, "Ce*", "send(to, Message, .field = value)"},
    {"next", WORD_NEXT, TYPE_VOID, "s", "next(State)"},
    {"perform", WORD_PERFORM, TYPE_VOID, "v", "perform(line.data)"},
    {"perform_for", WORD_PERFORM_FOR, TYPE_VOID, "cv", "perform_for(sender, block.data)"},
    {"refuse", WORD_REFUSE, TYPE_VOID, "", "refuse()"},
    {"retire", WORD_RETIRE, TYPE_VOID, "", "retire()"},
    {"stall", WORD_STALL, TYPE_VOID, "", "stall()"},
    {"start", WORD_START, TYPE_VOID, "e", "start(Event)"},
    {"assert", WORD_ASSERT, TYPE_VOID, "b", "assert(condition)"},
    {"push", WORD_PUSH, TYPE_VOID, "q*", "push(queue, .field = value)"},
    {"pop", WORD_POP, TYPE_VOID, "q", "pop(queue)"},
    {"WAIT_UNTIL", WORD_WAIT_UNTIL, TYPE_VOID, "b", "WAIT_UNTIL(condition)"},
    {"AWAIT", WORD_AWAIT, TYPE_VOID, "M", "AWAIT(Message) { ... }"},
    {"FOR_EACH", WORD_FOR_EACH, TYPE_VOID, "r", "FOR_EACH(lines) { ... }"},
    {"FIRST", WORD_FIRST, TYPE_VOID, "qb", "FIRST(queue, condition) { ... }"},
    {"WITH_LINE", WORD_WITH_LINE, TYPE_VOID, "a", "WITH_LINE(address) { ... }"},
    {"choose", WORD_CHOOSE, TYPE_NUMBER, "nn", "choose(least, most)"},
    {"in", WORD_IN, TYPE_BOOL, "S", "in(State | State)"},
    {"event_in", WORD_EVENT_IN, TYPE_BOOL, "E", "event_in(Event | Event)"},
    {"max", WORD_MAX, TYPE_NUMBER, "nn", "max(number, number)"},
    {"min", WORD_MIN, TYPE_NUMBER, "nn", "min(number, number)"},
    {"size", WORD_SIZE, TYPE_NUMBER, "C", "size(set)"},
    {"has", WORD_HAS, TYPE_BOOL, "Cc", "has(set, cache)"},
    {"alias", WORD_ALIAS, TYPE_ADDRESS, "an", "alias(address, count)"},
    {"merge", WORD_MERGE, TYPE_VALUE, "VVw", "merge(value, other_value, words_of_the_other)"},
    {"length", WORD_LENGTH, TYPE_NUMBER, "q", "length(queue)"},
    {"full", WORD_FULL, TYPE_BOOL, "q", "full(queue)"},
    {"AT", WORD_AT, TYPE_BOOL, "ab", "AT(address, condition)"},
    {"SOME", WORD_SOME, TYPE_BOOL, "rb", "SOME(lines, condition)"},
    {"EVERY", WORD_EVERY, TYPE_BOOL, "rb", "EVERY(lines, condition)"},
    {"COUNT", WORD_COUNT, TYPE_NUMBER, "rb", "COUNT(lines, condition)"},
};

const WordInfo *find_word(const Protocol *protocol, const char *name, bool called) {
  EACH (i, COUNT_OF(words))
    if ((words[i].arguments != NULL) == called &&
        equal(our_spelling(&protocol->taken_names, words[i].name), name))
      return &words[i];
  return NULL;
}

void add_word_names(Strings *names, bool called) {
  EACH (i, COUNT_OF(words))
    if ((words[i].arguments != NULL) == called) PUSH(*names, words[i].name);
}

const char *type_name(TypeKind type) {
  static const char *const names[] = {"an error",           "nothing",       "a boolean",
                                      "a number",           "a value",       "a cache",
                                      "a set of caches",    "an address",    "a state",
                                      "a message or event", "a set of words"};
  return names[type];
}

Strings symbol_names(const Protocol *protocol, SymbolKind kind) {
  Strings names = {0};
  EACH_ITEM (const Symbol *, symbol, protocol->symbols)
    if (symbol->kind == kind) PUSH(names, symbol->name);
  return names;
}

Variable *find_variable(const Variables *variables, const char *name) {
  for (int i = variables->count - 1; i >= 0; i--)
    if (equal(variables->items[i]->name, name)) return variables->items[i];
  return NULL;
}

Variable *find_message_field(const Protocol *protocol, const char *name) {
  return look_up_name(&protocol->message_fields, name);
}
