#include "gen/dsl/scan.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* As in GCC and Clang, blanks may follow the backslash. */
static size_t splice_length(const char *at) {
  if (*at != '\\') return 0;
  const size_t blanks = strspn(at + 1, " \t");
  return at[1 + blanks] == '\n' ? blanks + 2 : 0;
}

Scanner new_scanner(const Source *source, Strings *warnings) {
  Scanner scanner = {.source = source, .text = source->text, .line = 1, .warnings = warnings};
  if (!strchr(source->text, '\\')) return scanner;
  char *const joined = NEW_ARRAY(char, source->length + 1);
  int *const offsets = NEW_ARRAY(int, source->length + 1);
  size_t length = 0;
  for (size_t at = 0; at < source->length;) {
    const size_t splice = splice_length(source->text + at);
    if (!splice) {
      offsets[length] = (int)at;
      joined[length++] = source->text[at];
    }
    at += splice ? splice : 1;
  }
  offsets[length] = (int)source->length;
  scanner.text = joined;
  scanner.offsets = offsets;
  return scanner;
}

static int source_offset(const Scanner *scanner, int at) {
  return scanner->offsets ? scanner->offsets[at] : at;
}

static Place place_here(Scanner *scanner, int length) {
  const int start = source_offset(scanner, scanner->at);
  for (; scanner->counted < start; scanner->counted++)
    scanner->line += scanner->source->text[scanner->counted] == '\n';
  const int end = length ? source_offset(scanner, scanner->at + length - 1) + 1 : start;
  return (Place){
      .source = scanner->source, .offset = start, .length = end - start, .line = scanner->line};
}

static Token take(Scanner *scanner, TokenKind kind, size_t length) {
  const Token token = {.kind = kind,
                       .text = substring(scanner->text + scanner->at, length),
                       .place = place_here(scanner, (int)length)};
  scanner->at += (int)length;
  return token;
}

static Token invalid(Token token, const char *problem, const char *remedy) {
  token.kind = TOKEN_INVALID;
  token.text = problem;
  token.remedy = remedy;
  return token;
}

static void skip_line_comment(Scanner *scanner) {
  const int length = (int)strcspn(scanner->text + scanner->at, "\n");
  const Place place = place_here(scanner, length);
  const char *const start = scanner->source->text + place.offset;
  const char *const second = place.length > length ? strchr(start, '\n') : NULL;
  if (second && !starts_with(second + strspn(second, "\n \t"), "//"))
    add_warning(scanner->warnings, place,
                "this comment ends in a backslash, so as in C the next line is part of it");
  scanner->at += length;
}

/* Stops at a newline, and at a comment that does not end. */
static void skip_blanks(Scanner *scanner) {
  for (;;) {
    const char *const at = scanner->text + scanner->at;
    const char *const end = at[0] == '/' && at[1] == '*' ? strstr(at + 2, "*/") : NULL;
    if (end)
      scanner->at += (int)(end - at) + 2;
    else if (at[0] == '/' && at[1] == '/')
      skip_line_comment(scanner);
    else if (*at != '\n' && isspace((unsigned char)*at))
      scanner->at++;
    else
      return;
  }
}

bool at_line_end(Scanner *scanner) {
  skip_blanks(scanner);
  return touches(scanner, '\n') || touches(scanner, '\0');
}

bool touches(const Scanner *scanner, char character) {
  return scanner->text[scanner->at] == character;
}

static size_t word_length(const char *at, bool is_number) {
  size_t length = 0;
  while (isalnum((unsigned char)at[length]) || at[length] == '_' ||
         (is_number && at[length] == '.'))
    length++;
  return length;
}

static Token number(Token token) {
  char *end = NULL;
  const long value = strtol(token.text, &end, 0);
  token.number = (int)value;
  if (strchr(token.text, '.'))
    return invalid(token, "C's floating point is not part of the DSL", "write a whole number");
  if (*end && !end[strspn(end, "uUlL")])
    return invalid(token, format("C's suffix '%.8s' is not part of the DSL", end), "leave it out");
  if (*end)
    return invalid(token, "this is not a number of the DSL",
                   "write it in decimal, or as C does in octal or hexadecimal");
  if (value > MAX_NUMBER)
    return invalid(token, format("this number is larger than the limit of %d", MAX_NUMBER),
                   "use a smaller one");
  return token;
}

static Token quoted(Scanner *scanner) {
  const char *const at = scanner->text + scanner->at;
  size_t end = 1;
  while (at[end] && at[end] != *at && at[end] != '\n')
    end += at[end] == '\\' && at[end + 1] && at[end + 1] != '\n' ? 2 : 1;
  const bool ends = at[end] == *at;
  Token token = take(scanner, TOKEN_STRING, end + ends);
  if (*at == '\'')
    return invalid(token, "C's character constants are not part of the DSL", "write a number");
  if (!ends) return invalid(token, "this string does not end", "add the closing quote");
  token.text = printable(substring(at + 1, end - 1));
  return token;
}

static size_t punctuation_length(const char *at) {
  static const char *const longer[] = {
      "<<=", ">>=", "...", "==", "!=", "<=", ">=", "&&", "||", "++", "--",
      "+=",  "-=",  "*=",  "/=", "%=", "^=", "|=", "&=", "->", "<<", ">>"};
  EACH (i, COUNT_OF(longer))
    if (*at == *longer[i] && starts_with(at, longer[i])) return strlen(longer[i]);
  return strchr("(){}[];,.?:!~=<>+-*/%|&^#", *at) != NULL;
}

static Token token_here(Scanner *scanner) {
  const char *const at = scanner->text + scanner->at;
  if (!*at) return take(scanner, TOKEN_END, 0);
  if (isdigit((unsigned char)*at))
    return number(take(scanner, TOKEN_NUMBER, word_length(at, true)));
  const size_t name = word_length(at, false);
  if (name > MAX_NAME_LENGTH)
    return invalid(take(scanner, TOKEN_NAME, name),
                   format("this name is longer than the limit of %d characters", MAX_NAME_LENGTH),
                   "shorten it");
  if (name) return take(scanner, TOKEN_NAME, name);
  if (*at == '"' || *at == '\'') return quoted(scanner);
  if (at[0] == '/' && at[1] == '*') {
    const Token opening = take(scanner, TOKEN_PUNCTUATION, 2);
    scanner->at += (int)strlen(at + 2);
    return invalid(opening, "this comment does not end", "add */");
  }
  if (punctuation_length(at)) return take(scanner, TOKEN_PUNCTUATION, punctuation_length(at));
  const Token stray = take(scanner, TOKEN_PUNCTUATION, 1);
  while (scanner->text[scanner->at] & 0x80) scanner->at++;
  return invalid(stray, "this character is not part of the DSL",
                 "outside comments and strings, use ASCII letters, digits and C's operators");
}

Token scan_token(Scanner *scanner) {
  bool starts_line = scanner->at == 0;
  for (; at_line_end(scanner) && !touches(scanner, '\0'); scanner->at++) starts_line = true;
  Token token = token_here(scanner);
  token.starts_line = starts_line;
  return token;
}

Token scan_file_name(Scanner *scanner) {
  skip_blanks(scanner);
  const char *const at = scanner->text + scanner->at;
  const size_t length = *at == '"' || *at == '<' ? strcspn(at + 1, "\">\n") : 0;
  if (!length || at[length + 1] == '\n' || !at[length + 1])
    return invalid(take(scanner, TOKEN_STRING, strcspn(at, "\n")),
                   "#include needs a file name in quotes", "write #include \"file.c\"");
  Token token = take(scanner, TOKEN_STRING, length + 2);
  token.text = substring(at + 1, length);
  return token;
}
