#include "cli/litmus_options.h"

#include "cli/job_options.h"

const Flag litmus_bound_flags[] = {
    {"against", "MODEL", "judge a litmus test by this model, not the protocol's own"},
    {"assert", NULL, "a litmus condition that does not hold is a violation"},
    {"disturbances", "N", "allow at most N warming loads and evictions in a litmus test"},
    {"warm-any", NULL, "also warm lines that no thread of the cache will access"},
    {0}};

const Flag litmus_seat_flags[] = {
    {"caches", "N", "run on this many caches (default: as many as the test needs)"},
    {"threads-per-cache", "N", "and this many threads on each"},
    {"addrs", "N", "and this many addresses"},
    {"words", "N", "put this many locations in each line, in the order of the test"},
    {"thread-kinds", "NAME[,NAME]", "the kind of cache for P0, P1 and so on"},
    {0}};

const Flag litmus_option_flags[] = {
    {"litmus", "FILE", "run this litmus test, in place of free threads"},
    {0},
};

static Seats given_parameters(const Protocol *protocol, const Arguments *arguments) {
  bool *const pinned = NEW_ARRAY(bool, protocol->parameters.count);
  EACH (i, protocol->parameters.count)
    pinned[i] = has_parameter(arguments, protocol->parameters.items[i]->name);
  const int *const values = parameter_values(protocol, arguments);
  return (Seats){.parameters = values, .pinned = pinned, .words = given_words(arguments)};
}

void add_given_seats(const Protocol *protocol, const Arguments *arguments, Seats *seats) {
  refuse_plain_counts(protocol, arguments);
  seats->caches = (int)flag_integer(arguments, "caches", 1, MAX_CACHES, 0);
  seats->threads = (int)flag_integer(arguments, "threads-per-cache", 1, MAX_THREADS, 0);
  seats->addresses = (int)flag_integer(arguments, "addrs", 1, MAX_ADDRESSES, 0);
  const Strings names = flag_list(arguments, "thread-kinds");
  EACH (i, names.count) {
    const Controller *const kind = kind_of_cache(protocol, names.items[i]);
    if (!kind)
      fatal("--thread-kinds: %s has no CACHE named '%s'", printable(protocol->name),
            printable(names.items[i]));
    PUSH(seats->kinds, kind);
  }
}

LitmusSubject litmus_subject(const Protocol *protocol, const Arguments *arguments) {
  const char *const model =
      has_flag(arguments, "against") ? flag_text(arguments, "against") : protocol->memory_model;
  const Seats seats = given_parameters(protocol, arguments);
  return (LitmusSubject){.protocol = protocol,
                         .seats = seats,
                         .model = model ? named_model(model) : NULL,
                         .judges_by_kind = !has_flag(arguments, "against"),
                         .asserts = has_flag(arguments, "assert"),
                         .ways = given_ways(arguments),
                         .capacity = (int)flag_integer(arguments, "capacity", 1, MAX_CAPACITY, 1)};
}

LitmusBounds litmus_bounds(const Arguments *arguments) {
  return (LitmusBounds){.disturbances = (int)flag_integer(arguments, "disturbances", 0,
                                                          MOST_DISTURBANCES, ANY_DISTURBANCES),
                        .atomic = has_flag(arguments, "atomic"),
                        .warm_any = has_flag(arguments, "warm-any")};
}

static bool lists(const Flag *table, const char *name) {
  while (table->name && !equal(table->name, name)) table++;
  return table->name;
}

const Model *chosen_litmus_model(const Job *job, const Arguments *arguments) {
  const char *const test = flag_text(arguments, "litmus");
  EACH (i, arguments->flags.count) {
    const char *const name = arguments->flags.items[i].name;
    if (equal(name, "atomic") || equal(name, "capacity") || equal(name, "ways") ||
        equal(name, "words"))
      continue;
    if (test && lists(size_flags, name))
      fatal("--%s does not go with --litmus, whose test sets the size and the properties", name);
    if (!test && lists(litmus_bound_flags, name)) fatal("--%s needs --litmus", name);
  }
  if (!test) return NULL;
  const LitmusSubject subject = litmus_subject(job->protocol, arguments);
  return litmus_model(&subject, test, litmus_bounds(arguments));
}
