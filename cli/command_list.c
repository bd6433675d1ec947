#include "cli/command.h"
#include "report/catalogue.h"

static const Flag flags[] = {{"json", NULL, "print the list as one JSON object"}, {0}};

static ExitStatus run(const Arguments *arguments) {
  print_catalogue(output_style(arguments));
  return EXIT_HOLDS;
}

const Command command_list = {.name = "list",
                              .usage = "[--json]",
                              .summary = "List the bundled protocols, pitfalls and memory models",
                              .flags = (const Flag *const[]){flags, NULL},
                              .run = run};
