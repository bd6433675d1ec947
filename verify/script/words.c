#include "verify/script/words.h"

#include <string.h>

enum { LONGEST_WORD = 255 };

static int sign_length(const char *at) {
  return *at == '=' || *at == '&' ? 1 : at[0] == '-' && at[1] == '>' ? 2 : 0;
}

static bool ends_line(const char *at) {
  return !*at || *at == '\n' || *at == '#' || (at[0] == '/' && at[1] == '/');
}

/* A space, a tab, or the no-break space of text that was pasted. */
static int space_length(const char *at) {
  return *at == ' ' || *at == '\t' ? 1 : at[0] == '\xC2' && at[1] == '\xA0' ? 2 : 0;
}

ScriptWords split_line(const Source *source, int offset, int line, Diagnostics *diagnostics) {
  ScriptWords words = {.diagnostics = diagnostics,
                       .whole = {.source = source, .offset = offset, .line = line}};
  for (const char *at = source->text + offset; !ends_line(at);) {
    if (space_length(at)) {
      at += space_length(at);
      continue;
    }
    int length = sign_length(at);
    if (!length)
      while (!ends_line(at + length) && !space_length(at + length) && !sign_length(at + length))
        length++;
    const Place place = {
        .source = source, .offset = (int)(at - source->text), .length = length, .line = line};
    if (!words.words.count) words.whole.offset = place.offset;
    words.whole.length = place.offset + length - words.whole.offset;
    PUSH(words.words,
         (ScriptWord){.text = printable(substring(at, (size_t)length)), .place = place});
    at += length;
  }
  return words;
}

const char *peek_word(const ScriptWords *words, int ahead) {
  const int position = words->next + ahead;
  return !words->failed && position < words->words.count ? words->words.items[position].text : "";
}

bool accept_word(ScriptWords *words, const char *word) {
  if (!equal(peek_word(words, 0), word)) return false;
  words->next++;
  return true;
}

void refuse_word(ScriptWords *words, const char *remedy, const char *problem) {
  if (!words->failed)
    diagnose(words->diagnostics, words->words.items[words->next ? words->next - 1 : 0].place,
             remedy, "%s", problem);
  words->failed = true;
}

static void refuse_next(ScriptWords *words, const char *what) {
  const char *const found = peek_word(words, 0);
  words->next += *found != '\0';
  refuse_word(words, NULL,
              *found ? format("expected %s, not '%.40s'", what, found)
                     : format("expected %s after this", what));
}

const char *take_name(ScriptWords *words, const char *what) {
  const char *const word = peek_word(words, 0);
  if (!*word || sign_length(word) || strlen(word) > LONGEST_WORD) {
    refuse_next(words, what);
    return "";
  }
  words->next++;
  return word;
}

int take_number(ScriptWords *words, const char *what, int least, int most) {
  int64_t number = 0;
  if (!parse_integer(peek_word(words, 0), least, most, &number)) {
    refuse_next(words, format("%s from %d to %d", what, least, most));
    return least;
  }
  words->next++;
  return (int)number;
}

void expect_word(ScriptWords *words, const char *word) {
  if (!accept_word(words, word)) refuse_next(words, format("'%s'", word));
}
