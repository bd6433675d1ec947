#include "litmus/read/kinds.h"

#include "litmus/read/reader.h"

#include <string.h>

const char *kind_name(Quantifier quantifier) {
  static const char *const names[] = {"Allowed", "Forbidden", "Required"};
  return names[quantifier];
}

bool named_kind(const char *word, Quantifier *quantifier) {
  const int position = word_position(word, "Allowed Forbidden Required Allow Forbid Require");
  *quantifier = position < 0 ? QUANTIFIER_EXISTS : (Quantifier)(position % 3);
  return position >= 0;
}

const TestKind *find_kind(const TestKinds *kinds, const char *test) {
  EACH_REF (const TestKind *, kind, *kinds)
    if (equal(kind->test, test)) return kind;
  return NULL;
}

/* The next word after `previous` on its line. It is empty at the line's end. */
static Place next_word(Place previous) {
  const char *const text = previous.source->text;
  previous.offset += previous.length;
  previous.offset += (int)strspn(text + previous.offset, " \t");
  previous.length = (int)strcspn(text + previous.offset, " \t\n");
  return previous;
}

static const char *word_at(Place place) {
  return printable(substring(place.source->text + place.offset, (size_t)place.length));
}

/* As in herd7, whatever follows the kind is a comment. */
static void read_line(TestKinds *kinds, Place start, Diagnostics *diagnostics) {
  const Place name = next_word(start), word = next_word(name);
  TestKind kind = {.test = word_at(name), .place = name};
  if (!name.length || strchr("#%", *kind.test) || word_among(word_at(word), "--- Unknown")) return;
  if (!named_kind(word_at(word), &kind.quantifier)) {
    diagnose(diagnostics, word.length ? word : name,
             "a line is a test's name, and Allowed, Forbidden or Required",
             word.length ? "unknown kind '%.40s'" : "'%.40s' has no kind",
             word_at(word.length ? word : name));
    return;
  }
  const TestKind *const earlier = find_kind(kinds, kind.test);
  if (!earlier)
    PUSH(*kinds, kind);
  else if (earlier->quantifier != kind.quantifier)
    diagnose(diagnostics, word, NULL, "line %d gives '%.40s' another kind", earlier->place.line,
             kind.test);
}

TestKinds kinds_read(const Source *source, Diagnostics *diagnostics) {
  TestKinds kinds = {0};
  Place line = {.source = source, .line = 1};
  for (; (size_t)line.offset < source->length && !diagnostics->count; line.line++) {
    read_line(&kinds, line, diagnostics);
    line.offset += (int)strcspn(source->text + line.offset, "\n") + 1;
  }
  return kinds;
}

const LitmusTest *with_kind(const LitmusTest *test, Quantifier quantifier) {
  LitmusTest *const copy = arena_copy(test, sizeof *test);
  /* What the file asserts under another quantifier is not what the kind says. */
  copy->asserted =
      quantifier != QUANTIFIER_EXISTS || (test->asserted && test->quantifier == quantifier);
  copy->quantifier = quantifier;
  return copy;
}
