#include "tests/support/any_size.h"

static int count_in(const char *word) {
  int64_t number = ANY_COUNT;
  ck_assert(equal(word, "any") || parse_integer(word, 0, MAX_CACHES, &number));
  return (int)number;
}

static int count_of(const Strings *words, const char *name, int fallback) {
  EACH (i, words->count - 1)
    if (equal(words->items[i], format("--%s", name))) fallback = count_in(words->items[i + 1]);
  return fallback;
}

Job job_with(const Protocol *protocol, const char *options) {
  const Strings words = split(options, ' ');
  int *const values = NEW_ARRAY(int, protocol->parameters.count);
  const int *const defaults = make_size(protocol, 2, 1, 2, NULL).parameters;
  EACH (i, protocol->parameters.count)
    values[i] = count_of(&words, protocol->parameters.items[i]->name, defaults[i]);
  Job job = new_job(protocol, make_size(protocol, count_of(&words, "caches", 2),
                                        count_of(&words, "threads-per-cache", 1),
                                        count_of(&words, "addrs", 2), values));
  job.size.ways = count_of(&words, "ways", 0);
  job.size.words = count_of(&words, "words", 1);
  job.size.atomic = index_of(&words, "--atomic") >= 0;
  const Strings named = split(words.items[index_of(&words, "--property") + 1], ',');
  job.properties = (Strings){0};
  EACH (i, named.count)
    if (!equal(named.items[i], "protocol")) PUSH(job.properties, named.items[i]);
  return job;
}
