/* A comment is about the paragraph of code after it, which ends at a blank line, the next comment
   or the brace that closes around it. Here the first note covers two cells, and the second one
   send:

       // Departure: a recall is answered.
       ON(S, Recall) { ... }
       ON(M, Recall) {
         // Extension: with the data.
         send(home, Data);
       }

   The lexer drops comments, so they are read from the gaps between the scanner's tokens. */
#include "report/table/notes.h"

#include "gen/dsl/scan.h"

#include <ctype.h>
#include <string.h>

typedef struct Paragraph {
  Footnote *note;
  int depth; /* Of braces. */
  const struct Paragraph *outer;
} Paragraph;

typedef struct {
  Annotations *annotations;
  NotedSource noted;
  int depth;
  const Paragraph *paragraph;
  Text comment;        /* The words of the comment that is being read. */
  Place comment_place; /* Its first line that has a marker. */
} NoteReader;

static const char *const markers[] = {"Departure", "Extension"};

static bool mentions_marker(const char *text) {
  EACH (i, COUNT_OF(markers))
    if (strstr(text, markers[i])) return true;
  return false;
}

/* A marker starts a sentence, so that a comment may also speak of the markers. */
static const char *first_marker(const char *comment) {

  for (const char *at = comment; *at; at++) {
    if (at != comment && (at - comment < 2 || !starts_with(at - 2, ". "))) continue;
    EACH (i, COUNT_OF(markers))
      if (starts_with(at, markers[i]) && strchr(":,.", at[strlen(markers[i])])) return at;
  }
  return NULL;
}

/* The note that the comment so far makes, or NULL. */
static Footnote *end_comment(NoteReader *reader, bool is_general) {
  const char *const text = first_marker(text_string(&reader->comment));
  const Place place = reader->comment_place;
  reader->comment = (Text){0};
  reader->comment_place = (Place){0};
  if (!text) return NULL;
  if (reader->annotations->all.count == MAX_NOTES)
    fatal("%s: the table is past the limit of %d footnotes; print it with --expanded",
          place_name(place), MAX_NOTES);
  Footnote *const note =
      NEW_WITH(Footnote, .text = printable(text), .place = place, .is_general = is_general);
  PUSH(reader->annotations->all, note);
  return note;
}

/* Adds the words of one line of a gap, without the comment's signs. False if the line is blank. */
static bool add_words(NoteReader *reader, Place line) {
  const char *words = substring(line.source->text + line.offset, (size_t)line.length);
  words += strspn(words, " \t");
  if (!*words) return false;
  words += strspn(words, "/* \t");
  size_t length = strlen(words);
  while (length && strchr("/* \t", words[length - 1])) length--;
  if (!reader->comment_place.source && mentions_marker(words)) reader->comment_place = line;
  if (reader->comment.length && length) text_add(&reader->comment, " ");
  text_add_bytes(&reader->comment, words, length);
  return true;
}

/* A comment that follows code is about that line. */
static void end_trailing_comment(NoteReader *reader, Place line) {
  Footnote *const note = end_comment(reader, false);
  if (!note) return;
  for (int at = line.offset - 1; at >= 0 && line.source->text[at] != '\n'; at--)
    reader->noted.at_token[at] = note;
}

static void end_paragraphs(NoteReader *reader, int least_depth) {
  while (reader->paragraph && reader->paragraph->depth >= least_depth)
    reader->paragraph = reader->paragraph->outer;
}

static void read_gap(NoteReader *reader, Place gap, const Token *next) {
  const int end = gap.offset + gap.length;
  for (Place line = gap; line.offset < end; line.offset += line.length + 1, line.line++) {
    const char *const start = gap.source->text + line.offset;
    const char *const newline = memchr(start, '\n', (size_t)(end - line.offset));
    line.length = newline ? (int)(newline - start) : end - line.offset;
    const bool has_words = add_words(reader, line);
    if (line.offset == gap.offset && gap.offset) {
      if (newline) end_trailing_comment(reader, line);
    } else if (has_words || newline) {
      end_paragraphs(reader, reader->depth);
      if (!has_words && !reader->depth) end_comment(reader, true);
    }
  }
  /* Outside braces, functions start in lower case, and declarations in upper. */
  const bool is_general =
      !reader->depth && !(next->kind == TOKEN_NAME && islower((unsigned char)*next->text));
  Footnote *const note = end_comment(reader, is_general);
  if (note && !is_general)
    reader->paragraph =
        NEW_WITH(Paragraph, .note = note, .depth = reader->depth, .outer = reader->paragraph);
}

static void read_source(Annotations *annotations, const Source *source) {
  NoteReader reader = {
      .annotations = annotations,
      .noted = {.source = source, .at_token = NEW_ARRAY(Footnote *, source->length)}};
  Strings warnings = {0}; /* The compiler has given them. */
  Scanner scanner = new_scanner(source, &warnings);
  for (Place gap = {.source = source, .line = 1};;) {
    const Token token = scan_token(&scanner);
    gap.length = token.place.offset - gap.offset;
    read_gap(&reader, gap, &token);
    if (token.kind == TOKEN_END) break;
    if (token_is(&token, "CONTROLLER")) end_paragraphs(&reader, 0);
    if (reader.paragraph) reader.noted.at_token[token.place.offset] = reader.paragraph->note;
    if (token_is(&token, "{")) reader.depth++;
    if (token_is(&token, "}") && reader.depth) end_paragraphs(&reader, reader.depth--);
    gap.offset = token.place.offset + token.place.length;
    gap.line = token.place.line;
  }
  PUSH(annotations->sources, reader.noted);
}

static bool is_read(const Annotations *annotations, const Source *source) {
  EACH (i, annotations->sources.count)
    if (annotations->sources.items[i].source == source) return true;
  return false;
}

Annotations read_notes(const Protocol *protocol) {
  Annotations annotations = {0};
  EACH_ITEM (const Source *, source, protocol->sources)
    if (!is_read(&annotations, source) && mentions_marker(source->text))
      read_source(&annotations, source);
  return annotations;
}

Footnote *note_at(const Annotations *annotations, Place place) {
  EACH_REF (const NotedSource *, source, annotations->sources)
    if (source->source == place.source && (size_t)place.offset < place.source->length)
      return source->at_token[place.offset];
  return NULL;
}

void add_note(Footnotes *notes, Footnote *note) {
  if (note) PUSH_NEW(*notes, note);
}
