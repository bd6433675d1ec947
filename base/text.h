/* Strings in the arena. */
#pragma once

#include "base/memory.h"

#include <stdarg.h>

typedef LIST(const char *) Strings;

/* A new list of the strings before the first NULL. */
Strings strings_of(const char *const *strings);
#define STRINGS(...) strings_of((const char *const[]){__VA_ARGS__, NULL})
/* Adds the string, unless the list has an equal one. */
void add_unique(Strings *strings, const char *string);

/* A growing string. Zero is the empty text. */
typedef struct {
  char *bytes;
  size_t length, capacity;
} Text;

void text_add_bytes(Text *text, const char *bytes, size_t length);
void text_add(Text *text, const char *string);
void text_printf(Text *text, const char *pattern, ...) __attribute__((format(printf, 2, 3)));
void text_vprintf(Text *text, const char *pattern, va_list arguments)
    __attribute__((format(printf, 2, 0)));
const char *text_string(const Text *text) __attribute__((returns_nonnull));

const char *format(const char *pattern, ...) __attribute__((format(printf, 1, 2), returns_nonnull));
const char *substring(const char *start, size_t length) __attribute__((returns_nonnull));
const char *join(const Strings *strings, const char *separator);
/* 1234567 as "1,234,567". */
const char *grouped(uint64_t number);
/* Such as "1 cache" or "2 caches". */
const char *how_many(int count, const char *noun);
/* A copy with `to` in place of each `from`. */
const char *translated(const char *string, char from, char to);
/* Valid UTF-8 with no control characters: safe for a terminal, a JSON string or one line. */
const char *printable(const char *string);
/* As printable, and unable to end or nest a C, Promela or Murphi comment. */
const char *comment_safe(const char *string);
/* The length of the well-formed UTF-8 character at `bytes`, or 0. */
size_t utf8_length(const char *bytes, size_t available);

bool equal(const char *left, const char *right);
bool starts_with(const char *string, const char *prefix);
bool ends_with(const char *string, const char *suffix);
/* The position of `string`, or -1. */
int index_of(const Strings *strings, const char *string);
/* The candidate that `typed` most likely misspells, or NULL. */
const char *nearest_name(const char *typed, const Strings *candidates);
/* Reads a whole decimal number within the bounds. */
bool parse_integer(const char *string, int64_t least, int64_t most, int64_t *number);
