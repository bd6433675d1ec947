/* Text for pages and pictures. */
#pragma once

#include "base/text.h"

/* Any text as the content or quoted attribute of an HTML or XML element. */
const char *xml_text(const char *text);
/* The file report/assets/NAME. */
const char *asset(const char *name);
/* The characters of well-formed UTF-8. */
int text_columns(const char *text);
/* Adds `text` as lines of at most `columns`, broken at spaces. A longer word stays whole. Lines
   after the first keep its indent, and add `hang`. */
void wrap_text(Strings *lines, const char *text, int columns, const char *hang);
