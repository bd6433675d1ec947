#include "base/source.h"

#include "base/files.h"
#include "base/markup.h"

#include <stdlib.h>
#include <string.h>

enum { ERRORS_SHOWN = 20, EXCERPT_REACH = 80 };

static void add_code_point(Text *text, uint32_t point) {
  static const unsigned char lead[] = {0, 0, 0xc0, 0xe0, 0xf0};
  const size_t length = point < 0x80 ? 1 : point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
  char bytes[4];
  for (size_t i = length - 1; i > 0; i--, point >>= 6) bytes[i] = (char)(0x80 | (point & 0x3f));
  bytes[0] = (char)(lead[length] | point);
  text_add_bytes(text, bytes, length);
}

static uint32_t utf16_unit(const unsigned char *bytes, bool big_endian) {
  return (uint32_t)bytes[!big_endian] << 8 | bytes[big_endian];
}

static Text from_utf16(const unsigned char *bytes, size_t size, bool big_endian) {
  Text text = {0};
  for (size_t i = 0; i + 1 < size; i += 2) {
    uint32_t point = utf16_unit(bytes + i, big_endian);
    if (point >> 10 == 0x36 && i + 3 < size &&
        utf16_unit(bytes + i + 2, big_endian) >> 10 == 0x37) {
      i += 2;
      point = 0x10000 + ((point & 0x3ff) << 10 | (utf16_unit(bytes + i, big_endian) & 0x3ff));
    }
    add_code_point(&text, point >> 11 == 0x1b ? 0xfffd : point);
  }
  return text;
}

const char *decode_text(const char *bytes, size_t size, size_t *length) {
  /* Without a mark, UTF-16 shows in the zero half of its first character. */
  const bool big_endian = size >= 2 && (!memcmp(bytes, "\xfe\xff", 2) || (!bytes[0] && bytes[1]));
  const bool little_endian =
      size >= 2 && (!memcmp(bytes, "\xff\xfe", 2) || (bytes[0] && !bytes[1]));
  if (big_endian || little_endian) {
    const Text wide = from_utf16((const unsigned char *)bytes, size, big_endian);
    bytes = text_string(&wide);
    size = wide.length;
  }
  Text text = {0};
  size_t at = 0;
  while (size - at >= 3 && !memcmp(bytes + at, "\xef\xbb\xbf", 3)) at += 3;
  while (at < size) {
    const size_t width = utf8_length(bytes + at, size - at);
    if (bytes[at] == '\r') {
      if (at + 1 == size || bytes[at + 1] != '\n') text_add(&text, "\n");
    } else if (width ? width == 2 && !memcmp(bytes + at, "\xc2\xa0", 2) : bytes[at] == '\xa0') {
      text_add(&text, " "); /* A no-break space, as pasted from a paper. */
    } else if (width) {
      text_add_bytes(&text, bytes + at, width);
    } else {
      /* A legacy code page. Only comments and titles may hold such a byte, so Latin-1 will do. */
      add_code_point(&text, (unsigned char)bytes[at]);
    }
    at += width ? width : 1;
  }
  if (!text.length || text.bytes[text.length - 1] != '\n') text_add(&text, "\n");
  *length = text.length;
  return text_string(&text);
}

const Source *source_decode(const char *path, const char *bytes, size_t size, const char **error) {
  if (size > SOURCE_MAX_BYTES) {
    *error = format("%s: the file is larger than the limit of %d bytes", printable(path),
                    SOURCE_MAX_BYTES);
    return NULL;
  }
  Source *const source = NEW_WITH(Source, .path = path);
  source->text = decode_text(bytes, size, &source->length);
  if (strlen(source->text) == source->length) return source;
  int line = 1;
  for (const char *at = source->text; *at; at++) line += *at == '\n';
  *error = format("%s:%d: a NUL byte: this is not a text file", printable(path), line);
  return NULL;
}

const Source *source_read(const char *path, const char **error) {
  size_t size = 0;
  const char *const bytes = read_file(path, SOURCE_MAX_BYTES, &size, error);
  return bytes ? source_decode(path, bytes, size, error) : NULL;
}

const char *place_name(Place place) {
  return place.source ? format("%s:%d", printable(place.source->path), place.line) : "";
}

static const char *line_start(Place place) {
  const char *start = place.source->text + place.offset;
  while (start > place.source->text && start[-1] != '\n') start--;
  return start;
}

const char *place_line(Place place) {
  if (!place.source) return "";
  const char *const start = line_start(place);
  return substring(start, strcspn(start, "\n"));
}

static int characters(const char *start, const char *end) {
  return text_columns(substring(start, (size_t)(end - start)));
}

static void add_excerpt(Text *text, Place place) {
  const char *const at = place.source->text + place.offset;
  const char *start = line_start(place);
  if (at - start > EXCERPT_REACH) start = at - EXCERPT_REACH;
  size_t rest = strcspn(at, "\n");
  if (rest > EXCERPT_REACH) rest = EXCERPT_REACH;
  const char *const excerpt = translated(substring(start, (size_t)(at - start) + rest), '\t', ' ');
  text_printf(text, "%5d | %s\n      | %*s^", place.line, printable(excerpt), characters(start, at),
              "");
  for (int i = 1; i < place.length && (size_t)i < rest; i++) text_add(text, "~");
  text_add(text, "\n");
}

void diagnose(Diagnostics *diagnostics, Place place, const char *remedy, const char *pattern, ...) {
  EACH_ITEM (Place, seen, diagnostics->places)
    if (place.source && seen.source == place.source && seen.offset == place.offset) return;
  Text *const text = &diagnostics->text;
  if (++diagnostics->count > ERRORS_SHOWN) {
    if (diagnostics->count == ERRORS_SHOWN + 1) text_add(text, "More errors are not shown.\n");
    return;
  }
  PUSH(diagnostics->places, place);
  if (place.source)
    text_printf(text, "%s:%d: ", place_name(place),
                1 + characters(line_start(place), place.source->text + place.offset));
  text_add(text, "error: ");
  va_list arguments;
  va_start(arguments, pattern);
  text_vprintf(text, pattern, arguments);
  va_end(arguments);
  text_add(text, "\n");
  if (place.source) add_excerpt(text, place);
  if (remedy) text_printf(text, "      = %s\n", remedy);
}

bool has_many_errors(const Diagnostics *diagnostics) { return diagnostics->count > ERRORS_SHOWN; }

void add_warning(Strings *warnings, Place place, const char *pattern, ...) {
  if (warnings->count == ERRORS_SHOWN) return;
  Text text = {0};
  text_printf(&text, "%s: ", place_name(place));
  va_list arguments;
  va_start(arguments, pattern);
  text_vprintf(&text, pattern, arguments);
  va_end(arguments);
  add_unique(warnings, text_string(&text));
}

const char *suggest(const char *typed, const Strings *candidates, const char *fallback) {
  const char *const nearest = nearest_name(typed, candidates);
  return nearest ? format("did you mean '%s'?", nearest) : fallback;
}

const char *short_place(Place place) {
  return place.source ? format("%s:%d", printable(base_name(place.source->path)), place.line) : "";
}

void exit_on_errors(const Diagnostics *diagnostics) {
  if (!diagnostics->count) return;
  fputs(text_string(&diagnostics->text), stderr);
  exit(EXIT_BAD_INPUT);
}
