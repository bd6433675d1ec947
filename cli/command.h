/* A file cli/command_NAME.c defines `const Command command_NAME`; the Makefile lists them. */
#pragma once

#include "cli/arguments.h"
#include "report/style.h"

typedef struct {
  const char *name;
  const char *usage;        /* What follows the name, such as "PROTOCOL [options]". */
  const char *summary;      /* One line. */
  const Flag *const *flags; /* Tables, ending with NULL. */
  int least_operands, most_operands;
  bool takes_parameters; /* It passes unknown flags on to a protocol. */
  bool takes_any;        /* A number of caches may be "any". */
  ExitStatus (*run)(const Arguments *arguments);
} Command;

/* Reads --json and --quiet. */
OutputStyle output_style(const Arguments *arguments);
extern const Flag output_flags[];
