/* The words of one line of a script. After an error, the line is taken to have no more. */
#pragma once

#include "base/source.h"

typedef struct {
  const char *text;
  Place place;
} ScriptWord;

typedef struct {
  LIST(ScriptWord) words;
  int next;
  Place whole; /* Without its comment. */
  Diagnostics *diagnostics;
  bool failed;
} ScriptWords;

/* Splits the line at `offset`. Each of = -> & , ; | is a word, with or without spaces, and what
   stands in brackets stays in one word. A ; at the end is dropped. */
ScriptWords split_line(const Source *source, int offset, int line, Diagnostics *diagnostics);
/* The word so far ahead, or "" past the end. */
const char *peek_word(const ScriptWords *words, int ahead);
bool accept_word(ScriptWords *words, const char *word);
/* The next word, which must be a name or a number. `what` is for the error. */
const char *take_name(ScriptWords *words, const char *what);
int take_number(ScriptWords *words, const char *what, int least, int most);
void expect_word(ScriptWords *words, const char *word);
/* An error at the word last taken. The remedy may be NULL. */
void refuse_word(ScriptWords *words, const char *remedy, const char *problem);

/* The parts of a text between its commas, apart from those in brackets. */
Strings items_of(const char *list);
/* Whether they differ at most in spaces, and in the order and braces of sets. */
bool same_value(const char *printed, const char *typed);
/* Another of the names that differs only in case, or in the punctuation around it; or NULL. */
const char *lookalike(const char *name, const Strings *names);
