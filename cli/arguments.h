/* Splits a command line into flags and operands. Every misuse ends with a message and status 2. */
#pragma once

#include "base/text.h"

typedef struct {
  const char *name;  /* Without the dashes. NULL ends a table. */
  const char *value; /* What the help calls its value, such as "N"; NULL for a switch. */
  const char *help;
} Flag;

typedef struct {
  const char *name, *value;
} Setting;

typedef LIST(Setting) Settings;

typedef struct {
  Strings operands;
  Settings flags;
  /* `--name value` in no table: a protocol's own parameters, or mistakes. An option that would give
     way to a parameter is here too if it has a number, and only here if it takes no value. */
  Settings others;
  Strings *taken; /* The flags that have given way, once the protocol is known. */
  Strings known;  /* The names in the tables, for suggestions. */
  bool takes_any; /* A number of caches may be "any". */
} Arguments;

/* `tables` ends with NULL. Takes `--name value`, `--name=value` and `--`. */
Arguments parse_arguments(int count, char **words, const Flag *const *tables);

/* The operands from this position on. */
Strings operands_from(const Arguments *arguments, int first);
bool has_flag(const Arguments *arguments, const char *name);
/* Whether it is among the flags that are in no table. */
bool has_parameter(const Arguments *arguments, const char *name);
/* The items of every value given, which commas separate. */
Strings flag_list(const Arguments *arguments, const char *name);
/* The last value given, or NULL. */
const char *flag_text(const Arguments *arguments, const char *name);
int64_t flag_integer(const Arguments *arguments, const char *name, int64_t least, int64_t most,
                     int64_t fallback);
/* A positive number, or 0 if the flag is absent. Bytes may end in K, M, G or T. */
double flag_seconds(const Arguments *arguments, const char *name);
uint64_t flag_bytes(const Arguments *arguments, const char *name);
/* Ends the run if a flag is neither in a table nor among `parameters`, which may be NULL. A
   flag that is both counts as not given from then on. */
void refuse_unknown_flags(const Arguments *arguments, const Strings *parameters);
