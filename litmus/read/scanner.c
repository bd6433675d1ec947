/* Tokens and comments, which all dialects share. */
#include "litmus/read/reader.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MAX_NESTING = 200 };
static const uint64_t largest_number = UINT64_C(1) << 40;

void reader_fail(Reader *reader, Place place, const char *remedy, const char *pattern, ...) {
  Text message = {0};
  va_list arguments;
  va_start(arguments, pattern);
  text_vprintf(&message, pattern, arguments);
  va_end(arguments);
  diagnose(reader->diagnostics, place, remedy, "%s", printable(text_string(&message)));
  longjmp(reader->failed, 1);
}

void reader_expected(Reader *reader, const char *what) {
  const Lexeme found = reader->at.token;
  reader_fail(reader, found.place, NULL, "expected %s, but found %s", what,
              found.kind == LEXEME_END ? "the end of the file" : format("'%.40s'", found.text));
}

void reader_unknown(Reader *reader, Lexeme word, const char *what, const char *known) {
  Strings names = {0};
  for (const char *at = known; *at; at += strspn(at, " ")) {
    const size_t length = strcspn(at, " ");
    PUSH(names, substring(at, length));
    at += length;
  }
  reader_fail(reader, word.place,
              suggest(word.text, &names, format("known: %s", join(&names, ", "))),
              "unknown %s '%.40s'", what, word.text);
}

int word_position(const char *word, const char *list) {
  const size_t wanted = strlen(word);
  for (int position = 0; *list; position++) {
    const size_t length = strcspn(list, " ");
    if (length == wanted && !strncasecmp(word, list, length)) return position;
    list += length + (list[length] == ' ');
  }
  return -1;
}

bool word_among(const char *word, const char *list) { return word_position(word, list) >= 0; }

void reader_descend(Reader *reader) {
  if (++reader->depth > MAX_NESTING)
    reader_fail(reader, reader->at.token.place, NULL, "nested more than %d deep", MAX_NESTING);
}

void reader_ascend(Reader *reader) { reader->depth--; }

static const char *rest(const Reader *reader) {
  return reader->test->source->text + reader->at.offset;
}

static Place here(const Reader *reader, size_t length) {
  const Source *const source = reader->test->source;
  /* The end of the file is shown on its last line. */
  if (!*rest(reader))
    return (Place){.source = source,
                   .offset = reader->at.offset - 1,
                   .length = 0,
                   .line = reader->at.line - 1};
  return (Place){.source = source,
                 .offset = reader->at.offset,
                 .length = (int)length,
                 .line = reader->at.line};
}

static void skip(Reader *reader, size_t length) {
  for (; length; length--, reader->at.offset++) reader->at.line += *rest(reader) == '\n';
}

static void skip_enclosed(Reader *reader, const char *open, const char *close, bool nests) {
  const Place start = here(reader, strlen(open));
  skip(reader, strlen(open));
  for (int depth = 1; depth;) {
    if (!*rest(reader)) reader_fail(reader, start, NULL, "this '%s' has no '%s'", open, close);
    if (starts_with(rest(reader), close)) {
      depth--;
      skip(reader, strlen(close));
    } else if (nests && starts_with(rest(reader), open)) {
      depth++;
      skip(reader, strlen(open));
    } else {
      skip(reader, 1);
    }
  }
}

static void skip_blanks(Reader *reader) {
  for (;;) {
    const char *const at = rest(reader);
    if (isspace((unsigned char)*at))
      skip(reader, 1);
    else if (starts_with(at, "//"))
      skip(reader, strcspn(at, "\n"));
    else if (starts_with(at, "/*"))
      skip_enclosed(reader, "/*", "*/", false);
    else if (starts_with(at, "(*") && (!reader->in_c_code || isspace((unsigned char)at[2])))
      skip_enclosed(reader, "(*", "*)", true);
    else if (*at == '"')
      skip_enclosed(reader, "\"", "\"", false);
    else
      return;
  }
}

static size_t word_length(const char *at) {
  size_t length = 0;
  while (isalnum((unsigned char)at[length]) || at[length] == '_') length++;
  return length;
}

static size_t mark_length(const char *at) {
  static const char *const pairs[] = {"/\\", "\\/", "==", "!=", "<>", "<=", ">=", "=>",
                                      "&&",  "||",  "<<", ">>", "++", "--", "+=", "-="};
  EACH (i, COUNT_OF(pairs))
    if (starts_with(at, pairs[i])) return 2;
  size_t length = 1;
  while ((at[length] & 0xc0) == 0x80) length++;
  return length;
}

static Datum number_value(Reader *reader, Lexeme token) {
  const bool hexadecimal = !strncasecmp(token.text, "0x", 2);
  const bool octal = reader->in_c_code && token.text[0] == '0';
  char *end = NULL;
  errno = 0;
  const uint64_t value = strtoull(token.text, &end, hexadecimal ? 16 : octal ? 8 : 10);
  if (end[strspn(end, "uUlL")])
    reader_fail(reader, token.place, octal && !hexadecimal ? "in C, a leading 0 means octal" : NULL,
                "'%.40s' is not a number", token.text);
  /* Such as 0xffffffffffffffff, which is -1. */
  const bool small_negative = 0 - value <= largest_number;
  if (errno || (value > largest_number && !small_negative))
    reader_fail(reader, token.place, NULL, "this number is above the limit of 2^40");
  return (Datum)value;
}

Lexeme scan(Reader *reader) {
  const Lexeme previous = reader->at.token;
  reader->at.previous_end = reader->at.offset;
  skip_blanks(reader);
  const char *const at = rest(reader);
  Lexeme token = {.kind = isdigit((unsigned char)*at) ? LEXEME_NUMBER : LEXEME_WORD};
  size_t length = word_length(at);
  if (!length) {
    token.kind = *at ? LEXEME_MARK : LEXEME_END;
    length = *at ? mark_length(at) : 0;
    /* In a table, two bars enclose an empty cell. */
    if (*at == '|' && !reader->in_c_code) length = 1;
  }
  token.text = substring(at, length);
  token.place = here(reader, length);
  if (token.kind == LEXEME_NUMBER) token.number = number_value(reader, token);
  skip(reader, length);
  reader->at.token = token;
  return previous;
}

Lexeme scan_preamble(Reader *reader) {
  scan(reader);
  if (reader->at.token.kind != LEXEME_WORD)
    reader_expected(reader, "a dialect and a name, such as 'LISA MP'");
  const Lexeme dialect = reader->at.token;
  skip(reader, strspn(rest(reader), " \t"));
  const size_t length = strcspn(rest(reader), " \t\n{\"");
  reader->test->name = printable(substring(rest(reader), length));
  skip(reader, length);
  for (skip_blanks(reader); *rest(reader) && *rest(reader) != '{'; skip_blanks(reader)) {
    const char *const at = rest(reader);
    const size_t key = word_length(at);
    if (!key || at[key] != '=') {
      skip(reader, key ? key : 1);
      continue;
    }
    if (starts_with(at, "Assert=")) {
      const char *const value = substring(at + key + 1, word_length(at + key + 1));
      if (!word_among(value, "true false"))
        reader_fail(reader, here(reader, key), NULL, "Assert is either true or false");
      reader->test->asserted = word_among(value, "true");
    }
    skip(reader, strcspn(at, "\n"));
  }
  scan(reader);
  return dialect;
}

Lexeme scan_peek(Reader *reader) {
  const Cursor saved = reader->at;
  scan(reader);
  const Lexeme next = reader->at.token;
  reader->at = saved;
  return next;
}

bool scan_is(const Reader *reader, const char *text) { return equal(reader->at.token.text, text); }

bool scan_is_adjacent(const Reader *reader) {
  return reader->at.token.kind != LEXEME_END &&
         reader->at.token.place.offset == reader->at.previous_end;
}

bool scan_accept(Reader *reader, const char *text) {
  if (!scan_is(reader, text)) return false;
  scan(reader);
  return true;
}

void scan_expect(Reader *reader, const char *text) {
  if (!scan_accept(reader, text)) reader_expected(reader, format("'%s'", text));
}

Lexeme scan_word(Reader *reader, const char *what) {
  if (reader->at.token.kind != LEXEME_WORD) reader_expected(reader, what);
  return scan(reader);
}

bool scan_at_number(const Reader *reader) {
  return reader->at.token.kind == LEXEME_NUMBER || scan_is(reader, "-");
}

Datum scan_number(Reader *reader) {
  const bool negative = scan_accept(reader, "-");
  if (reader->at.token.kind != LEXEME_NUMBER) reader_expected(reader, "a number");
  const Datum value = scan(reader).number;
  return negative ? -value : value;
}
