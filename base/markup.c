#include "base/markup.h"

#include "base/bundled.h"

#include <string.h>

const char *xml_text(const char *text) {
  static const char special[] = "&<>\"'";
  static const char *const entities[] = {"&amp;", "&lt;", "&gt;", "&quot;", "&#39;"};
  Text escaped = {0};
  for (const char *at = printable(text); *at; at++) {
    const char *const found = strchr(special, *at);
    if (found) {
      text_add(&escaped, entities[found - special]);
    } else if (starts_with(at, "\xEF\xBF\xBE") || starts_with(at, "\xEF\xBF\xBF")) {
      /* XML has no way to write U+FFFE and U+FFFF. */
      text_add(&escaped, "?");
      at += 2;
    } else {
      text_add_bytes(&escaped, at, 1);
    }
  }
  return text_string(&escaped);
}

const char *asset(const char *name) {
  return bundled_file(format("report/assets/%s", name))->bytes;
}

int text_columns(const char *text) {
  int columns = 0;
  for (; *text; text++) columns += (*text & 0xC0) != 0x80;
  return columns;
}

void wrap_text(Strings *lines, const char *text, int columns, const char *hang) {
  const char *const indent = substring(text, strspn(text, " "));
  const char *line = NULL;
  while (*(text += strspn(text, " "))) {
    const char *const word = substring(text, strcspn(text, " "));
    text += strlen(word);
    if (!line) {
      line = format("%s%s", indent, word);
    } else if (text_columns(line) + 1 + text_columns(word) <= columns) {
      line = format("%s %s", line, word);
    } else {
      PUSH(*lines, line);
      line = format("%s%s%s", indent, hang, word);
    }
  }
  if (line) PUSH(*lines, line);
}
