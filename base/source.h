/* Input text, places in it, and errors that point at them. Every text format is decoded here. */
#pragma once

#include "base/text.h"

enum { SOURCE_MAX_BYTES = 1 << 20 };

typedef struct {
  const char *path;
  const char *text; /* LF line ends, a final newline, no byte-order mark and no NUL. */
  size_t length;
} Source;

/* Both return NULL and set `error` (which names the path) for what is not text or is too large. */
const Source *source_read(const char *path, const char **error);
const Source *source_decode(const char *path, const char *bytes, size_t size, const char **error);
/* The decoding alone, with no limit on size. Stored files hold decoded text, so decoding that again
   must change nothing. */
const char *decode_text(const char *bytes, size_t size, size_t *length);

typedef struct {
  const Source *source; /* NULL for no place. */
  int offset, length, line;
} Place;

/* "path:line". */
const char *place_name(Place place);
/* The same without the folders, or "" for no place. */
const char *short_place(Place place);
/* The whole line of a place, without its newline. */
const char *place_line(Place place);

/* Errors collected over a run, each with file, line, caret and remedy. */
typedef struct {
  Text text;
  LIST(Place) places;
  int count;
  Strings warnings; /* From reading the text; they do not count. */
} Diagnostics;

/* The remedy may be NULL. A second error at one place, or past the twentieth, is not shown. */
void diagnose(Diagnostics *diagnostics, Place place, const char *remedy, const char *pattern, ...)
    __attribute__((format(printf, 4, 5)));
/* Whether so many were found that it is not worth going on. */
bool has_many_errors(const Diagnostics *diagnostics);
/* Adds "path:line: " and the cause, unless that is there already or there are many. */
void add_warning(Strings *warnings, Place place, const char *pattern, ...)
    __attribute__((format(printf, 3, 4)));
/* Prints the errors and exits with status 2, if there are any. */
void exit_on_errors(const Diagnostics *diagnostics);
/* "did you mean 'x'?", or the fallback. */
const char *suggest(const char *typed, const Strings *candidates, const char *fallback);
