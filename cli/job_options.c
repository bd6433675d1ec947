#include "cli/job_options.h"

#include "gen/dsl/released_names.h"
#include "verify/survey/dimensions.h"

enum { DEFAULT_CACHES = 2, DEFAULT_ADDRESSES = 2 };

const Flag size_flags[] = {
    {"caches", "N", "the number of caches, or any for check and prove (default 2)"},
    {"addrs", "N", "the number of addresses (default 2)"},
    {"threads-per-cache", "N", "threads that share each cache (default 1)"},
    {"words", "N", "the words in a line, of which an operation touches one (default 1)"},
    {"ways", "N", "the lines that a cache holds at once (default: one for each address)"},
    {"property", "NAME[,NAME]", "what to check (default: all that the protocol claims)"},
    {"atomic", NULL, "run each transaction to its end, as printed tables assume"},
    {"capacity", "N", "let every channel hold at least N messages"},
    {0},
};

const Flag reduction_flags[] = {
    {"no-symmetry", NULL, "do not identify states that differ by a permutation"},
    {"no-slicing", NULL, "keep the variables that no check depends on"},
    {"no-dead-reset", NULL, "keep the values of fields that nothing will read"},
    {"no-merge", NULL, "keep apart transactions that wait at the same place"},
    {0},
};

static int count_flag(const Arguments *arguments, const char *name, int least, int most,
                      int standard) {
  const char *const text = flag_text(arguments, name);
  if (!text || !equal(text, "any"))
    return (int)flag_integer(arguments, name, least, most, standard);
  if (!arguments->takes_any) fatal("--%s needs a number here; only check and prove take any", name);
  return ANY_COUNT;
}

const int *parameter_values(const Protocol *protocol, const Arguments *arguments) {
  const Arguments own = {.flags = arguments->others, .takes_any = arguments->takes_any};
  int *const values = NEW_ARRAY(int, protocol->parameters.count);
  Strings names = {0};
  EACH_ITEM (const Parameter *, parameter, protocol->parameters) {
    if (index_of(&arguments->known, parameter->name) >= 0 && !option_gives_way(parameter->name))
      fatal("%s: the parameter '%s' has the name of an option; rename it",
            printable(protocol->name), parameter->name);
    PUSH(names, parameter->name);
    values[parameter->index] =
        count_flag(&own, parameter->name, parameter->least, parameter->most, parameter->standard);
  }
  refuse_unknown_flags(arguments, &names);
  return values;
}

int given_ways(const Arguments *arguments) {
  return (int)flag_integer(arguments, "ways", 1, MAX_ADDRESSES, 0);
}

int given_words(const Arguments *arguments) {
  return (int)flag_integer(arguments, "words", 1, MAX_WORDS, 1);
}

void refuse_plain_counts(const Protocol *protocol, const Arguments *arguments) {
  if (has_instances(protocol) &&
      (has_flag(arguments, "caches") || has_flag(arguments, "threads-per-cache")))
    fatal("%s sets its caches and threads by its own parameters, which `protocheck list` shows",
          printable(protocol->name));
}

Size size_from_arguments(const Protocol *protocol, const Arguments *arguments) {
  const int *const parameters = parameter_values(protocol, arguments);
  refuse_plain_counts(protocol, arguments);
  Size size = make_size(protocol, count_flag(arguments, "caches", 1, MAX_CACHES, DEFAULT_CACHES),
                        (int)flag_integer(arguments, "threads-per-cache", 1, MAX_THREADS, 1),
                        (int)flag_integer(arguments, "addrs", 1, MAX_ADDRESSES, DEFAULT_ADDRESSES),
                        parameters);
  size.capacity = (int)flag_integer(arguments, "capacity", 1, MAX_CAPACITY, 1);
  size.words = given_words(arguments);
  size.ways = given_ways(arguments);
  size.atomic = has_flag(arguments, "atomic");
  const char *const problem = size_problem(protocol, &size);
  if (problem) fatal("%s", problem);
  return size;
}

static Strings properties_from_arguments(const Job *job, const Arguments *arguments) {
  const Protocol *const protocol = job->protocol;
  /* An eviction that never frees its way goes on for ever, which only livelock shows. */
  if (!has_flag(arguments, "property"))
    return job->size.ways ? thorough_properties(protocol) : protocol->claims;
  const Strings known = known_properties(protocol);
  Strings properties = {0};
  const Strings named = flag_list(arguments, "property");
  EACH (i, named.count) {
    const char *const name = translated(named.items[i], '_', '-');
    if (index_of(&known, name) < 0)
      fatal("unknown property '%s'; %s", printable(name),
            suggest(name, &known, format("the properties are %s", join(&known, ", "))));
    add_unique(&properties, name);
  }
  return properties;
}

bool gives_size(const Job *job, const Arguments *arguments) {
  const Protocol *const protocol = job->protocol;
  if (job->size.ways || has_flag(arguments, "words") || has_flag(arguments, "threads-per-cache"))
    return true;
  EACH (i, protocol->parameters.count)
    if (job->given[i] && counts_instances(protocol, protocol->parameters.items[i])) return true;
  return !size_is_any(protocol, &job->size) &&
         (has_flag(arguments, "caches") || has_flag(arguments, "addrs"));
}

/* Whether the user has asked for certain searches, and not whether the protocol is right. */
static bool is_pinned(const Job *job, const Arguments *arguments) {
  static const char *const flags[] = {"property", "atomic", "quick", "any-use"};
  EACH (i, COUNT_OF(flags))
    if (has_flag(arguments, flags[i])) return true;
  return gives_size(job, arguments);
}

static const bool *given_parameters(const Job *job, const Arguments *arguments) {
  bool *const given = NEW_ARRAY(bool, job->protocol->parameters.count);
  EACH (i, job->protocol->parameters.count)
    given[i] = has_parameter(arguments, job->protocol->parameters.items[i]->name) &&
               job->size.parameters[i] != ANY_COUNT;
  return given;
}

Job job_from_arguments(const Arguments *arguments) {
  Job job = {.protocol = load_protocol(arguments->operands.items[0]),
             .symmetry = !has_flag(arguments, "no-symmetry"),
             .merge = !has_flag(arguments, "no-merge"),
             .reductions = {.slice = !has_flag(arguments, "no-slicing"),
                            .reset_dead = !has_flag(arguments, "no-dead-reset")},
             .effort = 1,
             .grows_channels = !has_flag(arguments, "capacity")};
  job.size = size_from_arguments(job.protocol, arguments);
  job.properties = properties_from_arguments(&job, arguments);
  job.given = given_parameters(&job, arguments);
  job.is_strict = has_flag(arguments, "strict");
  job.is_thorough = !is_pinned(&job, arguments);
  if (has_flag(arguments, "addrs")) job.most_addresses = job.size.addresses;
  return job;
}
