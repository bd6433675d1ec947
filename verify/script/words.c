#include "verify/script/words.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_WORD = 4000 };

static const char typeset_arrow[] = "\u2192";

static int sign_length(const char *at) {
  if (starts_with(at, typeset_arrow)) return (int)strlen(typeset_arrow);
  return *at && strchr("=&,;|", *at) ? 1 : starts_with(at, "->") ? 2 : 0;
}

static int nesting(char letter) {
  return letter == '(' || letter == '[' || letter == '{'
             ? 1
             : -(letter == ')' || letter == ']' || letter == '}');
}

static bool ends_line(const char *at) {
  return !*at || *at == '\n' || *at == '#' || (at[0] == '/' && at[1] == '/');
}

/* A space, a tab, or the no-break space of text that was pasted. */
static int space_length(const char *at) {
  return *at == ' ' || *at == '\t' ? 1 : at[0] == '\xC2' && at[1] == '\xA0' ? 2 : 0;
}

static int word_length(const char *at) {
  int length = 0;
  for (int depth = 0; !ends_line(at + length); depth += nesting(at[length++]))
    if (depth <= 0 && (space_length(at + length) || sign_length(at + length))) break;
  return length;
}

ScriptWords split_line(const Source *source, int offset, int line, Diagnostics *diagnostics) {
  ScriptWords words = {.diagnostics = diagnostics,
                       .whole = {.source = source, .offset = offset, .line = line}};
  for (const char *at = source->text + offset; !ends_line(at);) {
    if (space_length(at)) {
      at += space_length(at);
      continue;
    }
    const int length = sign_length(at) ? sign_length(at) : word_length(at);
    const Place place = {
        .source = source, .offset = (int)(at - source->text), .length = length, .line = line};
    if (!words.words.count) words.whole.offset = place.offset;
    words.whole.length = place.offset + length - words.whole.offset;
    const char *const text = translated(substring(at, (size_t)length), '\t', ' ');
    PUSH(words.words,
         (ScriptWord){.text = equal(text, typeset_arrow) ? "->" : printable(text), .place = place});
    at += length;
  }
  while (words.words.count && equal(words.words.items[words.words.count - 1].text, ";"))
    words.words.count--;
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
  int depth = 0;
  for (const char *at = word; *at && depth >= 0; at++)
    depth += nesting(*at) + (*at == '<') - (*at == '>');
  if (depth || strchr(".:!?+-*/\\^%~", word[strlen(word) - 1]))
    refuse_word(words, NULL, format("expected %s, and '%.40s' has stray punctuation", what, word));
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

Strings items_of(const char *list) {
  Strings items = {0};
  for (const char *at = list; *at; at += *at == ',') {
    while (space_length(at)) at += space_length(at);
    size_t length = 0;
    for (int depth = 0; at[length] && (depth || at[length] != ',');) depth += nesting(at[length++]);
    if (length) PUSH(items, substring(at, length));
    at += length;
  }
  return items;
}

static int compare_texts(const void *left, const void *right) {
  return strcmp(*(const char *const *)left, *(const char *const *)right);
}

/* "[ who = {b, a} ]" becomes "[whoa,b]". */
static const char *normal_form(const char *value) {
  Text text = {0};
  for (const char *at = value; *at; at++) {
    const char *const end = *at == '{' ? strchr(at, '}') : NULL;
    if (!end) {
      if (!strchr(" =", *at)) text_add_bytes(&text, at, 1);
      continue;
    }
    Strings members = items_of(substring(at + 1, (size_t)(end - at - 1)));
    EACH (i, members.count) members.items[i] = normal_form(members.items[i]);
    if (members.count)
      qsort(members.items, (size_t)members.count, sizeof *members.items, compare_texts);
    text_add(&text, members.count ? join(&members, ",") : "nobody");
    at = end;
  }
  return text_string(&text);
}

bool same_value(const char *printed, const char *typed) {
  return equal(normal_form(printed), normal_form(typed));
}

static const char *bare(const char *name) {
  static const char significant[] = "_'-";
  size_t length = strlen(name);
  while (length && !isalnum((unsigned char)name[length - 1]) &&
         !strchr(significant, name[length - 1]))
    length--;
  for (; length && !isalnum((unsigned char)*name) && !strchr(significant, *name); length--) name++;
  return substring(name, length);
}

const char *lookalike(const char *name, const Strings *names) {
  EACH (i, *bare(name) ? names->count : 0)
    if (!equal(name, names->items[i]) && !strcasecmp(bare(name), bare(names->items[i])))
      return names->items[i];
  return NULL;
}
