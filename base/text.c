#include "base/text.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *text_extend(Text *text, size_t length) {
  if (!text->bytes || text->length + length >= text->capacity) {
    text->capacity = (text->length + length) * 2 + 16;
    char *const larger = arena_alloc(text->capacity, 1);
    if (text->bytes) memcpy(larger, text->bytes, text->length);
    text->bytes = larger;
  }
  text->length += length;
  text->bytes[text->length] = '\0';
  return text->bytes + text->length - length;
}

void text_add_bytes(Text *text, const char *bytes, size_t length) {
  if (length) memcpy(text_extend(text, length), bytes, length);
}

void text_add(Text *text, const char *string) { text_add_bytes(text, string, strlen(string)); }

void text_vprintf(Text *text, const char *pattern, va_list arguments) {
  va_list copy;
  va_copy(copy, arguments);
  const int length = vsnprintf(NULL, 0, pattern, copy);
  va_end(copy);
  if (length < 0 ||
      vsnprintf(text_extend(text, (size_t)length), (size_t)length + 1, pattern, arguments) < 0)
    fatal("cannot format text: %s", strerror(errno));
}

void text_printf(Text *text, const char *pattern, ...) {
  va_list arguments;
  va_start(arguments, pattern);
  text_vprintf(text, pattern, arguments);
  va_end(arguments);
}

const char *text_string(const Text *text) { return text->bytes ? text->bytes : ""; }

const char *format(const char *pattern, ...) {
  Text text = {0};
  va_list arguments;
  va_start(arguments, pattern);
  text_vprintf(&text, pattern, arguments);
  va_end(arguments);
  return text_string(&text);
}

const char *substring(const char *start, size_t length) {
  return memcpy(arena_alloc(length + 1, 1), start, length);
}

const char *join(const Strings *strings, const char *separator) {
  Text text = {0};
  EACH (i, strings->count) text_printf(&text, "%s%s", i ? separator : "", strings->items[i]);
  return text_string(&text);
}

const char *grouped(uint64_t number) {
  if (number < 1000) return format("%" PRIu64, number);
  return format("%s,%03" PRIu64, grouped(number / 1000), number % 1000);
}

const char *how_many(int count, const char *noun) {
  return format("%d %s%s", count, noun, count == 1 ? "" : ends_with(noun, "s") ? "es" : "s");
}

const char *translated(const char *string, char from, char to) {
  char *const copy = arena_copy(string, strlen(string) + 1);
  for (char *at = copy; (at = strchr(at, from)); at++) *at = to;
  return copy;
}

size_t utf8_length(const char *bytes, size_t available) {
  static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
  const unsigned char lead = (unsigned char)bytes[0];
  if (lead < 0x80) return 1;
  const size_t length = lead >= 0xf8   ? 0
                        : lead >= 0xf0 ? 4
                        : lead >= 0xe0 ? 3
                        : lead >= 0xc0 ? 2
                                       : 0;
  if (!length || length > available) return 0;
  uint32_t point = lead & (0x7fU >> length);
  for (size_t i = 1; i < length; i++) {
    if ((bytes[i] & 0xc0) != 0x80) return 0;
    point = point << 6 | (uint32_t)(bytes[i] & 0x3f);
  }
  const bool surrogate = point >= 0xd800 && point < 0xe000;
  return point < least[length] || point > 0x10ffff || surrogate ? 0 : length;
}

const char *printable(const char *string) {
  Text text = {0};
  for (size_t left = strlen(string); left;) {
    const size_t length = iscntrl((unsigned char)*string) ? 0 : utf8_length(string, left);
    text_add_bytes(&text, length ? string : "?", length ? length : 1);
    string += length ? length : 1;
    left -= length ? length : 1;
  }
  return text_string(&text);
}

const char *comment_safe(const char *string) {
  Text text = {0};
  for (const char *at = printable(string); *at; at++) {
    /* A backslash, also as a trigraph, could splice the next line into a comment. */
    text_add_bytes(&text, *at == '\\' ? "|" : at, 1);
    if (starts_with(at, "*/") || starts_with(at, "/*") || starts_with(at, "??"))
      text_add(&text, " ");
  }
  return text_string(&text);
}

bool equal(const char *left, const char *right) { return strcmp(left, right) == 0; }

bool starts_with(const char *string, const char *prefix) {
  return strncmp(string, prefix, strlen(prefix)) == 0;
}

bool ends_with(const char *string, const char *suffix) {
  const size_t length = strlen(string), tail = strlen(suffix);
  return length >= tail && equal(string + length - tail, suffix);
}

int index_of(const Strings *strings, const char *string) {
  EACH (i, strings->count)
    if (equal(strings->items[i], string)) return i;
  return -1;
}

Strings strings_of(const char *const *strings) {
  Strings list = {0};
  for (; *strings; strings++) PUSH(list, *strings);
  return list;
}

void add_unique(Strings *strings, const char *string) {
  if (index_of(strings, string) < 0) PUSH(*strings, string);
}

enum { LONGEST_COMPARED = 48 };

/* Edit distance, where case is free and swapping two neighbours is one edit. */
static int edit_distance(const char *left, int rows, const char *right, int columns) {
  int cost[LONGEST_COMPARED + 1][LONGEST_COMPARED + 1] = {{0}};
  EACH (i, rows + 1) cost[i][0] = i;
  EACH (j, columns + 1) cost[0][j] = j;
  EACH (i, rows)
    EACH (j, columns) {
      int best = cost[i][j] + (tolower((unsigned char)left[i]) != tolower((unsigned char)right[j]));
      if (cost[i][j + 1] + 1 < best) best = cost[i][j + 1] + 1;
      if (cost[i + 1][j] + 1 < best) best = cost[i + 1][j] + 1;
      const bool swapped = i && j && left[i] == right[j - 1] && left[i - 1] == right[j];
      if (swapped && cost[i - 1][j - 1] + 1 < best) best = cost[i - 1][j - 1] + 1;
      cost[i + 1][j + 1] = best;
    }
  return cost[rows][columns];
}

const char *nearest_name(const char *typed, const Strings *candidates) {
  const size_t length = strlen(typed);
  if (length > LONGEST_COMPARED) return NULL;
  const char *nearest = NULL;
  int best = (int)length / 3 + 1;
  EACH_ITEM (const char *, candidate, *candidates) {
    const size_t other = strlen(candidate);
    if (other > LONGEST_COMPARED) continue;
    const int distance = edit_distance(typed, (int)length, candidate, (int)other);
    if (distance < best) {
      best = distance;
      nearest = candidate;
    }
  }
  return nearest;
}

bool parse_integer(const char *string, int64_t least, int64_t most, int64_t *number) {
  if (!isdigit((unsigned char)string[*string == '-'])) return false;
  char *end = NULL;
  errno = 0;
  const long long value = strtoll(string, &end, 10);
  if (errno || *end || value < least || value > most) return false;
  *number = value;
  return true;
}
