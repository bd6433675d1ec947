#include "tests/support/grammar.h"

#include <check.h>
#include <string.h>

typedef struct {
  const char *name;
  int64_t weight;
  uint64_t needed, forbidden;
  Text text;
} Alternative;

typedef struct {
  LIST(Alternative) alternatives;
  Strings flag_names;
  uint64_t lasting_flags, random;
  Text output;
} Generator;

static Strings words_of(const char *start, size_t length) {
  Strings words = {0};
  for (const char *at = substring(start, length); *at; at += strspn(at, " ")) {
    PUSH(words, substring(at, strcspn(at, " ")));
    at += strcspn(at, " ");
  }
  ck_assert_msg(words.count, "the grammar has no name at: %.40s", start);
  return words;
}

static uint64_t flag_bit(Generator *generator, const char *name) {
  if (index_of(&generator->flag_names, name) < 0) PUSH(generator->flag_names, name);
  ck_assert_int_le(generator->flag_names.count, 64);
  return UINT64_C(1) << index_of(&generator->flag_names, name);
}

static void add_alternative(Generator *generator, const char *line) {
  const size_t head = strcspn(line, ":");
  const Strings words = words_of(line, head);
  Alternative added = {.name = words.items[0]};
  ck_assert_msg(line[head] && words.count > 1 &&
                    parse_integer(words.items[1], 1, 99, &added.weight),
                "not an alternative: %s", line);
  for (int i = 2; i < words.count; i++) {
    const bool negated = words.items[i][0] == '!';
    *(negated ? &added.forbidden : &added.needed) |= flag_bit(generator, words.items[i] + negated);
  }
  text_add(&added.text, line + head + (line[head + 1] == ' ' ? 2 : 1));
  PUSH(generator->alternatives, added);
}

/* SplitMix64. */
static uint64_t next_random(Generator *generator) {
  uint64_t bits = generator->random += UINT64_C(0x9e3779b97f4a7c15);
  bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
  bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
  return bits ^ bits >> 31;
}

static const char *pick(Generator *generator, const char *name, uint64_t flags) {
  const char *text = "";
  uint64_t total = 0;
  bool known = false;
  EACH (i, generator->alternatives.count) {
    const Alternative *const alternative = &generator->alternatives.items[i];
    if (!equal(alternative->name, name)) continue;
    known = true;
    if (alternative->needed & ~flags || alternative->forbidden & flags) continue;
    total += (uint64_t)alternative->weight;
    if (next_random(generator) % total < (uint64_t)alternative->weight)
      text = text_string(&alternative->text);
  }
  ck_assert_msg(known, "the grammar has no <%s>", name);
  return text;
}

static void expand(Generator *generator, const char *name, uint64_t flags) {
  for (const char *at = pick(generator, name, flags | generator->lasting_flags); *at; at++) {
    if (*at != '<') {
      text_add_bytes(&generator->output, at, 1);
      continue;
    }
    const size_t length = strcspn(at + 1, ">");
    ck_assert_msg(at[length + 1], "an open < in %s", name);
    const Strings words = words_of(at + 1, length);
    at += length + 1;
    uint64_t inner = flags;
    for (int i = 1; i < words.count; i++) {
      const uint64_t bit = flag_bit(generator, words.items[i] + 1);
      inner = words.items[i][0] == '+' ? inner | bit : inner & ~bit;
    }
    if (words.items[0][0] == '+')
      generator->lasting_flags |= flag_bit(generator, words.items[0] + 1);
    else
      expand(generator, words.items[0], inner);
  }
}

const char *random_text(const char *grammar, const char *start, uint64_t seed) {
  Generator generator = {.random = seed};
  for (const char *at = grammar; *at; at += strspn(at, "\n")) {
    const char *const line = substring(at, strcspn(at, "\n"));
    at += strlen(line);
    if (starts_with(line, "  ") && generator.alternatives.count)
      text_printf(&generator.alternatives.items[generator.alternatives.count - 1].text, "\n%s",
                  line + 2);
    else if (*line != '#')
      add_alternative(&generator, line);
  }
  expand(&generator, start, 0);
  return format("%s\n", text_string(&generator.output));
}
